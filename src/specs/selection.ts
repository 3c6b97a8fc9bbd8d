import { WeakSet } from '../runtime/builtins.js';
import type { Host } from './host.js';
import { passesTagFilters } from './tags.js';
import { isMarked, type Test } from './tree.js';

/** The hosts on which a test is marked `only`, and that would not act on it. */
const focusedHosts = new WeakSet<Host>();

/** Whether `test` is to be given to the runner to run. */
export function isEnabled(test: Test): boolean {
  return !isMarked(test, 'ignore') && passesTagFilters(test.settings.tags);
}

export function noteFocus(test: Test, host: Host): void {
  if (host.ignoresOnly && isMarked(test, 'only')) focusedHosts.add(host);
}

/** Whether another test's `only` rules `test` out. That is known only once all have been added. */
export function isOutOfFocus(test: Test): boolean {
  return test.suites.some(({ host }) => focusedHosts.has(host)) && !isMarked(test, 'only');
}
