// One call in a loop, or with a table, registers many tests that share a body. Each may run only a part of it, so an
// assertion is unreached only once the last of them has passed.
import { Set, WeakMap } from '../../../platform/builtins.js';
import type { TestSource } from '../../source/test-source.js';

interface Sibling {
  readonly source?: TestSource | undefined;
}

/** The tests that have yet to pass, by their body. */
const waiting = new WeakMap<TestSource, Set<Sibling>>();

export function startWaitingFor(test: Sibling): void {
  if (test.source) waiting.set(test.source, (waiting.get(test.source) ?? new Set()).add(test));
}

export function stopWaitingFor(test: Sibling): void {
  if (test.source) waiting.get(test.source)?.delete(test);
}

/** Whether another test with the same body has yet to pass. */
export function hasWaitingSibling(test: Sibling): boolean {
  const group = test.source && waiting.get(test.source);
  return group !== undefined && group.size > (group.has(test) ? 1 : 0);
}
