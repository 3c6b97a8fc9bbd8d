import { Promise } from '../../platform/builtins.js';
import { oneError, tracedFrames } from '../../platform/index.js';
import { settingsOf, type TestClock } from '../../scope/index.js';
import type { InnerRunOptions } from '../../time/engine-types.js';
import { createScope } from '../scope/open.js';
import { settleDeadline, settleWork } from '../scope/settle.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import { takeUncaught, type UncaughtError } from '../scope/uncaught-error.js';
import { TestTime } from './test-time.js';

/** What an inner run does about failures. */
interface FailureRules {
  /** Whether the work of a body that has failed is still waited for. */
  readonly settlesAfterFailure: boolean;
  /** Decides on an uncaught error, as a scope's `onUncaught` does. */
  onUncaught(uncaught: UncaughtError, run: InnerRun): boolean;
}

export class InnerRun {
  readonly scope: TrackedScope;
  readonly time: TestTime;
  /** For `onUncaught` to keep errors in. */
  readonly uncaughtErrors: UncaughtError[] = [];
  /** Ends the running body with an error. */
  interrupt: (error: unknown) => void = () => {};
  readonly #settlesAfterFailure: boolean;

  constructor({ mode, now, outer, trace, code }: InnerRunOptions, { settlesAfterFailure, onUncaught }: FailureRules) {
    const settings = outer?.settings ?? settingsOf(globalThis);
    this.#settlesAfterFailure = settlesAfterFailure;
    this.scope = createScope({
      settings,
      parent: outer as TrackedScope | undefined,
      onUncaught: (uncaught) => onUncaught(uncaught, this),
    });
    this.time = new TestTime(this.scope, {
      mode,
      now,
      realm: globalThis,
      site: () => tracedFrames(trace)[0],
      isOwnCode({ script, line }) {
        const [call] = trace.userSites;
        return script === call?.script && line >= call.line && line < call.line + String(code).split('\n').length;
      },
      interrupt: (error) => this.interrupt(error),
    });
  }

  /** Runs `body`, and waits for the work that it left. `errors` has what kept the body from giving a value. */
  async run<T>(body: () => T): Promise<{ value: Awaited<T> | undefined; errors: unknown[] }> {
    const { scope, time } = this;
    const errors = time.takeErrors();
    const value = errors.length > 0 ? undefined : await this.#start(body).catch((error) => void errors.push(error));
    scope.bodyEnded = true;
    time.endPhase(true);
    const [deadline, hasFailed] = [settleDeadline(scope), errors.length > 0];
    const settle = (): Promise<void> => settleWork(scope, hasFailed && !this.#settlesAfterFailure ? 0 : deadline);
    await time.runOut({ spares: () => hasFailed || time.isShared, deadline, settleWork: settle });
    return { value, errors };
  }

  close(): void {
    this.time.close();
    this.scope.close();
  }

  #start<T>(body: () => T): Promise<Awaited<T>> {
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      this.scope.work.begin('body');
      this.time.beginBody();
      void this.scope.run(() => Promise.resolve(body()).then(resolve, reject));
    });
  }
}

function onUncaught(uncaught: UncaughtError, { scope, time, uncaughtErrors }: InnerRun): boolean {
  if (!scope.isOpen) return false;
  return (
    (uncaught.event === 'uncaughtException' && time.interrupt(uncaught.error)) || uncaughtErrors.push(uncaught) > 0
  );
}

export async function runOnOwnClock<T>(body: (clock: TestClock) => T, options: InnerRunOptions): Promise<Awaited<T>> {
  const run = new InnerRun(options, { settlesAfterFailure: false, onUncaught });
  const { scope, time, uncaughtErrors } = run;
  const { value, errors } = await run.run(() => body(scope.clock as TestClock));
  // What was thrown elsewhere is often why the body failed, so it leads.
  errors.unshift(...takeUncaught(uncaughtErrors).map(({ error }) => error));
  errors.push(...time.takeErrors());
  for (const { name, origin, isReferenced } of time.leftovers())
    scope.parent?.droppedTimers.push({ name, origin, isReferenced });
  run.close();
  if (errors.length === 0) return value as Awaited<T>;
  throw oneError(errors);
}
