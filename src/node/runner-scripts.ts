import { peek } from '../platform/kinds.js';
import type { RunnerFacts } from '../runners/facts.js';
import { runners } from '../runners/list.js';
import { mainProcess } from './thread.js';

export function runnerOf(script: string): RunnerFacts | undefined {
  return runners.find(({ scripts }) => scripts.test(script));
}

/** Whether the runner whose worker this is lets its tests run on a virtual clock. */
export function canSkipSleeps(): boolean {
  return !runnerOf(mainProcess.argv[1] ?? '')?.refusesClock;
}

/** Whether a runner's or sinon's fake timers have replaced the realm's. */
export function hasFakeTimers(realm: typeof globalThis): boolean {
  return peek(realm.setTimeout, 'clock') !== undefined || runners.some((runner) => runner.hasFakeTimers?.(realm));
}
