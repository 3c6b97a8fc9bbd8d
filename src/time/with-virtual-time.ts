import { checkFunction, checkOneOf, checkOptions } from '../runtime/arguments.js';
import { AggregateError, Promise, Set } from '../runtime/builtins.js';
import type { Location } from '../runtime/frames.js';
import { show } from '../runtime/show.js';
import { captureTrace, type Trace, tracedFrames } from '../runtime/traces.js';
import { type Obligation, oweThrough } from '../scope/obligations.js';
import { openScope, Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { settleDeadline, settleWork } from '../scope/settle.js';
import { type Stray, takeStrays } from '../scope/strays.js';
import { isFollowed } from '../work/promises.js';
import { type Clock, controlsOf } from './controls.js';
import { type Instant, toEpoch } from './instant.js';
import { TestTime, type TestTimeOptions } from './test-time.js';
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
  const promise = run(body, trace, { mode, now, outer });
  const fix = 'await it, or return it from the test.';
  const obligation: Obligation = { subject: 'withVirtualTime()', trace, fix, isMet: () => isFollowed(promise) };
  outer?.obligations.add(obligation);
  oweThrough(promise, obligation);
  return promise;
}

async function run<T>(
  body: (clock: Clock) => T,
  trace: Trace,
  options: Pick<TestTimeOptions, 'mode' | 'now' | 'outer'>,
): Promise<Awaited<T>> {
  const { outer } = options;
  const strays: Stray[] = [];
  const scope: Scope = new Scope({
    settings: outer?.settings ?? settingsOf(globalThis),
    parent: outer,
    onStray(stray) {
      if (!scope.isOpen) return false;
      return (stray.event === 'uncaughtException' && time.interrupt(stray.error)) || strays.push(stray) > 0;
    },
  });
  let interrupt: (error: unknown) => void;
  const site = (): Location | undefined => tracedFrames(trace)[0];
  const time = new TestTime(scope, { ...options, realm: globalThis, site, interrupt: (error) => interrupt(error) });
  const errors = time.takeErrors();
  let value: Awaited<T> | undefined;
  try {
    if (errors.length > 0) throw errors.pop();
    value = await new Promise<Awaited<T>>((resolve, reject) => {
      interrupt = reject;
      scope.work.beginBody();
      time.beginBody();
      const controls = controlsOf(() => scope.clock as VirtualClock);
      void scope.run(() => Promise.resolve(body(controls)).then(resolve, reject));
    });
  } catch (error) {
    errors.push(error);
  }
  scope.bodyEnded = true;
  time.endPhase(true);
  const deadline = settleDeadline(scope);
  await time.runOut(
    () => errors.length > 0,
    deadline,
    () => settleWork(scope, errors.length === 0 ? deadline : 0),
  );
  // What was thrown elsewhere is often why the body failed, so it leads.
  errors.unshift(...takeStrays(strays).map(({ error }) => error));
  errors.push(...time.takeErrors());
  for (const timer of time.leftovers())
    outer?.droppedTimers.push({ name: timer.name, origin: timer.origin, isReferenced: timer.isReferenced });
  time.close();
  scope.close();
  if (errors.length === 0) return value as Awaited<T>;
  const distinct = [...new Set(errors)];
  throw distinct.length === 1 ? distinct[0] : new AggregateError(distinct, distinct.map(show).join('\n\n'));
}
