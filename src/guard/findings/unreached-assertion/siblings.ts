// One call in a loop, or with a table, registers many tests that share a body. Each may run only a part of it, so an
// assertion is unreached only once the last of them has passed.
import { Map, Set } from '../../../runtime/builtins.js';
import { shared } from '../../../runtime/shared.js';
import type { Declaration } from '../../declaration.js';

/** The tests that have yet to pass, by the call in which they are written. */
const waiting = shared('siblings', () => new Map<string, Set<Declaration>>());

const keyOf = ({ place }: Declaration): string => `${place?.offset} ${place?.file.path}`;

export function startWaitingFor(test: Declaration): void {
  const key = keyOf(test);
  waiting.set(key, (waiting.get(key) ?? new Set()).add(test));
}

export function stopWaitingFor(test: Declaration): void {
  const key = keyOf(test);
  const group = waiting.get(key);
  if (group?.delete(test) && group.size === 0) waiting.delete(key);
}

/** Whether another test from the same call has yet to pass. */
export function hasWaitingSibling(test: Declaration): boolean {
  const group = waiting.get(keyOf(test));
  return group !== undefined && group.size > (group.has(test) ? 1 : 0);
}

/** Starts afresh for a new run, in which the same calls will register their tests again. */
export function forgetSiblings(): void {
  waiting.clear();
}
