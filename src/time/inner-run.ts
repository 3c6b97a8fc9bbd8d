import { Promise } from '../runtime/builtins.js';
import { type Callable, type Trace, tracedFrames } from '../runtime/index.js';
import { createScope } from '../scope/open.js';
import type { Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { settleDeadline, settleWork } from '../scope/settle.js';
import type { Stray } from '../scope/stray.js';
import { TestTime, type TestTimeOptions } from './test-time.js';

export interface InnerRunOptions extends Pick<TestTimeOptions, 'mode' | 'now'> {
  /** The scope of the test, if it is guarded. */
  readonly outer: Scope | undefined;
  /** The user's call. */
  readonly trace: Trace;
  /** The user's function, which is taken to be written in that call. */
  readonly code: Callable;
  /** Whether the work of a body that has failed is still waited for. */
  readonly settlesAfterFailure: boolean;
  /** Decides on an uncaught error, as a scope's `onStray` does. */
  onStray(stray: Stray, run: InnerRun): boolean;
}

/** A body that runs inside a test, with a scope and a clock of its own: that of `withVirtualTime`, `forAll` or `explore`. */
export class InnerRun {
  readonly scope: Scope;
  readonly time: TestTime;
  /** For `onStray` to keep errors in. */
  readonly strays: Stray[] = [];
  /** Ends the running body with an error. */
  interrupt: (error: unknown) => void = () => {};
  readonly #settlesAfterFailure: boolean;

  constructor({ mode, now, outer, trace, code, settlesAfterFailure, onStray }: InnerRunOptions) {
    const settings = outer?.settings ?? settingsOf(globalThis);
    this.#settlesAfterFailure = settlesAfterFailure;
    this.scope = createScope({ settings, parent: outer, onStray: (stray) => onStray(stray, this) });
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
