import { peek } from './kinds.js';
import { shared } from './shared.js';

/** What the hold and the clock need to know of a runner. `hosts/traits.ts` has the facts. */
export interface RunnerTraits {
  /** The scripts of the runner itself, whose timers stay real and are no work of any test. */
  readonly scripts: RegExp;
  /** The functions in those scripts that do work for the test. */
  readonly helpers?: readonly string[];
  /** Scripts that work for whoever calls them, and for the runner if no caller is in sight. */
  readonly goBetweens?: RegExp;
  /** Whether the user's code awaits a function of those scripts only to let a test run, as a fixture does. */
  readonly lendsTests?: boolean;
  /** Its message for a timeout, with the limit in a group, if it also fails a test that ends after that limit. */
  readonly overdue?: RegExp;
  hasFakeTimers?(realm: typeof globalThis): boolean;
  /** Called whenever a virtual clock starts. */
  prepareForClock?(realm: typeof globalThis): void;
}

export const runnerTraits = shared('runner-traits', (): RunnerTraits[] => []);

export function runnerOf(script: string): RunnerTraits | undefined {
  return runnerTraits.find(({ scripts }) => scripts.test(script));
}

/** Whether a runner's or sinon's fake timers have replaced the realm's. */
export function hasFakeTimers(realm: typeof globalThis): boolean {
  return peek(realm.setTimeout, 'clock') !== undefined || runnerTraits.some((runner) => runner.hasFakeTimers?.(realm));
}
