// One call in a loop, or with a table, registers many tests that share a body. Each may run only a part of it, so an
// assertion is unreached only once the last of them has passed.
import { siteKey } from '../scope/call-sites.js';
import { shared } from '../scope/shared.js';
import type { Declaration } from './declaration.js';

/** The tests that have yet to pass. Finding a call's position is slow, so they are grouped only when an audit asks. */
const waiting = shared('siblings', () => ({
  ungrouped: new Set<Declaration>(),
  bySite: new Map<string, Set<Declaration>>(),
}));

const keyOf = ({ site }: Declaration): string => (site ? siteKey(site) : '');

export function startWaitingFor(test: Declaration): void {
  waiting.ungrouped.add(test);
}

export function stopWaitingFor(test: Declaration): void {
  if (waiting.ungrouped.delete(test)) return;
  const key = keyOf(test);
  const group = waiting.bySite.get(key);
  if (group?.delete(test) && group.size === 0) waiting.bySite.delete(key);
}

/** Whether another test from the same call has yet to pass. */
export function hasWaitingSibling(test: Declaration): boolean {
  for (const each of waiting.ungrouped) {
    const key = keyOf(each);
    waiting.bySite.set(key, (waiting.bySite.get(key) ?? new Set()).add(each));
  }
  waiting.ungrouped.clear();
  const group = waiting.bySite.get(keyOf(test));
  return group !== undefined && group.size > (group.has(test) ? 1 : 0);
}

/** Starts afresh for a new run, in which the same calls will register their tests again. */
export function forgetSiblings(): void {
  waiting.ungrouped.clear();
  waiting.bySite.clear();
}
