import { Map, Object } from './builtins.js';

const SLOTS = Symbol.for('whenready.slots.2');

/** A value made once for `owner`, which every copy of this library agrees on: the ESM build, the CommonJS build, a reload. */
export function singletonIn<T>(owner: object, name: string, create: () => T): T {
  if (!Object.hasOwn(owner, SLOTS)) Object.defineProperty(owner, SLOTS, { value: new Map() });
  const slots = (owner as { [SLOTS]: Map<string, unknown> })[SLOTS];
  if (!slots.has(name)) slots.set(name, create());
  return slots.get(name) as T;
}
