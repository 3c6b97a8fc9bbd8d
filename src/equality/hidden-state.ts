import { Object } from '../platform/builtins.js';
import { peek } from '../platform/index.js';
import { isAtom } from './expected.js';

function method(value: object, name: PropertyKey): ((other?: unknown) => unknown) | undefined {
  const found = peek(value, name);
  return typeof found === 'function' ? (found.bind(value) as () => unknown) : undefined;
}

/** The prototypes of `value` below `Object.prototype`, of whichever realm. */
function classesOf(value: object): object[] {
  const chain: object[] = [];
  for (let link: unknown = value; (link = Object.getPrototypeOf(link)) !== null;) chain.push(link as object);
  return chain.slice(0, -1);
}

/**
 * What an instance with no public fields, such as a `URL` or one with only `#private` fields, tells of its state.
 * `undefined` means that it has state and will not tell, as a `WeakMap` or a `Blob` does.
 */
export function visibleStateOf(value: object): unknown {
  const classes = classesOf(value);
  const toJSON = method(value, 'toJSON');
  if (toJSON) return toJSON();
  if (method(value, Symbol.iterator)) return [...(value as Iterable<unknown>)];
  if (classes.some((each) => Object.hasOwn(each, 'toString'))) return method(value, 'toString')?.();
  if (Symbol.toStringTag in value) return undefined;
  const getters = classes.flatMap((each) =>
    Object.entries(Object.getOwnPropertyDescriptors(each)).flatMap(([key, { get }]) => (get ? [key] : [])),
  );
  return Object.fromEntries(getters.map((key) => [key, settledValue(value, key)]));
}

/** A getter that makes a new instance on each read, such as `get inverse()`, would lead a comparison on for ever. */
function settledValue(value: object, key: string): unknown {
  const read = peek(value, key);
  return isAtom(read) || read === peek(value, key) || !(read instanceof value.constructor) ? read : undefined;
}
