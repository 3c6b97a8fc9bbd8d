// A step is what a runner times: a test's body, or one hook. Begin here. A host asks a step that has timed out for its
// report, `slow-steps.ts` has one ready for a signal, and `exit-report.ts` takes over when no step is left.
// `untimed.ts` has the code that runs outside all steps.
import { explainHang, type HangReport, hasVirtualClock } from '../../node/hangs/report.js';
import { canSkipSleeps } from '../../node/index.js';
import type { Owner, Progress } from '../../node/work/work.js';
import { Math } from '../../platform/builtins.js';
import { asNote, catchingFaults } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import type { TestSource } from '../source/test-source.js';
import { uncalledDone } from './done.js';
import { noteStep } from './exit-report.js';
import { type TimedStep, watchRealTimeout } from './real-timeout.js';
import { type SlowStep, stopWatching, watchStep } from './slow-steps.js';

export interface StepOptions {
  /** What a message calls it: `the test "adds"`. */
  readonly label: string;
  readonly realm: typeof globalThis;
  /** Whether it ends by calling back. */
  readonly takesDone: boolean;
  code(): TestSource | undefined;
  readonly isUntimed?: boolean;
  /** For a step on the shared clock. */
  readonly timing?: Omit<TimedStep, 'label'> | undefined;
}

export class Step implements SlowStep {
  readonly owner: Owner;
  readonly label: string;
  readonly isUntimed: boolean;
  readonly #options: StepOptions;
  readonly #progress: Progress;
  readonly #checkTimeout: (() => void) | undefined;

  constructor(owner: Owner, options: StepOptions) {
    this.owner = owner;
    this.label = options.label;
    this.isUntimed = options.isUntimed ?? false;
    this.#options = options;
    this.#progress = owner.work.progress;
    this.#checkTimeout = options.timing && watchRealTimeout({ label: this.label, ...options.timing });
    watchStep(this);
    noteStep();
  }

  report(where?: string): HangReport | undefined {
    const { realm, takesDone, code } = this.#options;
    return catchingFaults(() =>
      explainHang(this.owner, { realm, where, cause: takesDone ? uncalledDone(code()) : undefined }),
    );
  }

  /** What to add to the message of the runner's timeout, which may be nothing. `namesStep` is for a message about another. */
  timeoutNote(namesStep = false): string {
    const report = hasVirtualClock(this.owner) ? undefined : this.report(namesStep ? this.label : undefined);
    if (report)
      emitEvent({
        type: 'timeout',
        hang: { label: this.label, ending: 'timeout', location: report.location, report: report.text },
      });
    return report ? asNote(`\n[whenready] ${report.text}`) : '';
  }

  end(): void {
    const { slept } = this.#progress;
    if (slept >= 1 && canSkipSleeps()) emitEvent({ type: 'slept', time: Math.round(slept) });
    this.#progress.slept = 0;
    if (this.#checkTimeout) catchingFaults(this.#checkTimeout);
    stopWatching(this);
    noteStep();
  }
}
