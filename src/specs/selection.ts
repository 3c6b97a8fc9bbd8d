import { WeakSet } from '../platform/builtins.js';
import type { SpecRunner } from './spec-runner.js';
import { passesTagFilters } from './tags.js';
import { isMarked, type Test } from './tree.js';

/** The hosts on which a test is marked `only`, and that would not act on it. */
const focusedRunners = new WeakSet<SpecRunner>();

/** Whether `test` is to be given to the runner to run. */
export function isEnabled(test: Test): boolean {
  return !isMarked(test, 'ignore') && passesTagFilters(test.settings.tags);
}

export function noteFocus(test: Test, runner: SpecRunner): void {
  if (runner.ignoresOnly && isMarked(test, 'only')) focusedRunners.add(runner);
}

/** Whether another test's `only` rules `test` out. That is known only once all have been added. */
export function isOutOfFocus(test: Test): boolean {
  return test.suites.some(({ runner }) => focusedRunners.has(runner)) && !isMarked(test, 'only');
}
