import { AggregateError, Set } from '../runtime/builtins.js';
import { captureTrace, checkFunction, checkOneOf, checkOptions, show } from '../runtime/index.js';
import { type Obligation, oweThrough } from '../scope/obligations.js';
import { openScope } from '../scope/scope.js';
import { type Stray, takeStrays } from '../scope/stray.js';
import { isFollowed } from '../work/promises.js';
import { type Clock, controlsOf } from './controls.js';
import { InnerRun } from './inner-run.js';
import { type Instant, toEpoch } from './instant.js';
import type { VirtualClock } from './virtual/clock.js';

/** How `withVirtualTime` sets its clock up. */
export interface VirtualTimeOptions {
  /** The date at the start. The default is the current one. */
  readonly now?: Instant | undefined;
  /** A `'virtual'` clock, the default, jumps to the next timer when nothing else can run. A `'manual'` one must be told. */
  readonly mode?: 'virtual' | 'manual' | undefined;
}

/**
 * Runs `body` on a clock of its own, and gives its result once the timers that it left have been run out. Rejects if
 * one of its timers throws, if its work has an unhandled rejection, or if nothing can ever wake it.
 *
 * @example
 * await withVirtualTime(async () => {
 *   await sleep(3_600_000); // takes no time
 * });
 */
export function withVirtualTime<T>(body: (clock: Clock) => T, options: VirtualTimeOptions = {}): Promise<Awaited<T>> {
  checkFunction('body', body);
  checkOptions('options', options, ['now', 'mode']);
  const { mode = 'virtual' } = options;
  checkOneOf('options.mode', mode, ['virtual', 'manual']);
  const now = options.now === undefined ? undefined : toEpoch('options.now', options.now);
  const trace = captureTrace(withVirtualTime);
  const outer = openScope();
  const promise = resultOf(
    body,
    new InnerRun({ mode, now, outer, trace, code: body, settlesAfterFailure: false, onStray }),
  );
  const fix = 'await it, or return it from the test.';
  const obligation: Obligation = { subject: 'withVirtualTime()', trace, fix, isMet: () => isFollowed(promise) };
  outer?.obligations.add(obligation);
  oweThrough(promise, obligation);
  return promise;
}

function onStray(stray: Stray, { scope, time, strays }: InnerRun): boolean {
  if (!scope.isOpen) return false;
  return (stray.event === 'uncaughtException' && time.interrupt(stray.error)) || strays.push(stray) > 0;
}

async function resultOf<T>(body: (clock: Clock) => T, run: InnerRun): Promise<Awaited<T>> {
  const { scope, time, strays } = run;
  const { value, errors } = await run.run(() => body(controlsOf(() => scope.clock as VirtualClock)));
  // What was thrown elsewhere is often why the body failed, so it leads.
  errors.unshift(...takeStrays(strays).map(({ error }) => error));
  errors.push(...time.takeErrors());
  for (const { name, origin, isReferenced } of time.leftovers())
    scope.parent?.droppedTimers.push({ name, origin, isReferenced });
  run.close();
  if (errors.length === 0) return value as Awaited<T>;
  const distinct = [...new Set(errors)];
  throw distinct.length === 1 ? distinct[0] : new AggregateError(distinct, distinct.map(show).join('\n\n'));
}
