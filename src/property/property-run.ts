import { lateFailure } from '../guard/findings/late-failure/finding.js';
import { missingAwait } from '../guard/findings/missing-await.js';
import { failsOn } from '../guard/report/levels.js';
import { toError } from '../guard/report/wording.js';
import type { TestOptions } from '../guard/test-options.js';
import { Promise } from '../runtime/builtins.js';
import { type Trace, tracedFrames } from '../runtime/traces.js';
import { failureDelivered } from '../scope/assertion-events.js';
import { Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { settleDeadline, settleWork } from '../scope/settle.js';
import { type Stray, takeStrays } from '../scope/strays.js';
import { TestTime } from '../time/test-time.js';

export interface RunOptions {
  readonly clock: NonNullable<TestOptions['clock']>;
  /** The date at which a virtual clock starts. */
  readonly now: number;
  /** The scope of the test, if it is guarded. */
  readonly outer: Scope | undefined;
  readonly trace: Trace;
}

/** One run of a property: a small test of its own, which answers for all that its body starts. */
export class PropertyRun {
  readonly #scope: Scope;
  readonly #time: TestTime;
  /** The errors that came after the body. One that comes before ends it. */
  readonly #strays: Stray[] = [];
  #interrupt: ((error: unknown) => void) | undefined;

  constructor({ clock, now, outer, trace }: RunOptions) {
    const settings = outer?.settings ?? settingsOf(globalThis);
    this.#scope = new Scope({ settings, parent: outer, onStray: (stray) => this.#onStray(stray) });
    this.#time = new TestTime(this.#scope, {
      mode: clock,
      now,
      outer,
      realm: globalThis,
      site: () => tracedFrames(trace)[0],
      interrupt: (error) => this.#interrupt?.(error),
    });
  }

  /** Runs `body`, waits for the work that it left, and gives what went wrong, the most telling first. */
  async failuresOf(body: () => unknown): Promise<unknown[]> {
    const [scope, time] = [this.#scope, this.#time];
    try {
      const errors = time.takeErrors();
      if (errors.length === 0) await this.#runBody(body).catch((error: unknown) => errors.push(error));
      scope.bodyEnded = true;
      time.endPhase(true);
      const deadline = settleDeadline(scope);
      await time.runOut(
        () => errors.length > 0,
        deadline,
        () => settleWork(scope, deadline),
      );

      const late = takeStrays(this.#strays).filter(({ error }) => !errors.includes(error));
      errors.push(...late.map((stray) => toError(lateFailure(stray, { scope }), false)), ...time.takeErrors());
      // What a failed run left undone is a consequence, and no concern of the test either.
      if (errors.length === 0) errors.push(...this.#unmetExpectations());
      if (errors.length > 0) scope.obligations.clear();
      errors.forEach(failureDelivered);
      return errors;
    } finally {
      scope.finalChecks.length = 0;
      time.close();
      scope.close();
    }
  }

  #runBody(body: () => unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      this.#scope.work.beginBody();
      this.#time.beginBody();
      void this.#scope.run(() => Promise.resolve(body()).then(resolve, reject));
    });
  }

  #onStray(stray: Stray): boolean {
    const scope = this.#scope;
    // A finding that is not an error is left to the test, which warns of it or excuses it.
    if (!scope.isOpen || !failsOn('late-failure', scope)) return scope.parent?.owner.onStray(stray) ?? false;
    this.#strays.push(stray);
    // The error may be the reason why the body will never end, and then nothing would shrink.
    if (!scope.bodyEnded) this.#interrupt?.(stray.error);
    return true;
  }

  #unmetExpectations(): unknown[] {
    const scope = this.#scope;
    const errors = scope.failedChecks();
    const dropped = failsOn('missing-await', scope) ? scope.unmetObligations() : [];
    return [...errors, ...dropped.map((obligation) => toError(missingAwait(obligation), false))];
  }
}
