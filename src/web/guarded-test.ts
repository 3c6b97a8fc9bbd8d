// What there is of the guard in a page. With no source text and no record of work, there is no audit.
import { Map, Promise } from '../platform/builtins.js';
import {
  type Callable,
  codeOf,
  emitWarning,
  formatLocation,
  hideOwnFrames,
  isUserFile,
  type Trace,
} from '../platform/index.js';
import { type Finding, findingError } from '../scope/finding.js';
import { findInScope, type Scope, settingsOf } from '../scope/index.js';
import type { ResolvedOptions } from '../time/declaring.js';
import type { Engine, SpecTest } from '../time/engine-types.js';
import { timedOut } from './clock/reports.js';
import { lateFailure, levelOf, missingAwaits } from './findings.js';
import { WebScope } from './web-scope.js';

/** The words of the assertions that no runner counts, such as another library's. */
const MAY_ASSERT = /assert|expect|should|find(?:All)?By|waitFor/i;

export interface PageTest extends ResolvedOptions {
  readonly name: string;
  /** The call that registered it. */
  readonly trace: Trace;
  /** How many of the runner's own assertions have run in this try. */
  countAssertions(): number;
}

const openTests = new Map<Scope, GuardedTest>();

export const runningTest: Engine['runningTest'] = () => findInScope(openTests);

/** One try of one test, from its first `beforeEach` to its verdict. A host calls `runBody`, and then `finish` after the hooks. */
export class GuardedTest implements SpecTest {
  readonly scope: WebScope;
  /** What it has been failed with for errors that nothing caught, each of which the runner would have failed the run for. */
  readonly taken: unknown[] = [];
  readonly #test: PageTest;
  #takenOver: ((error: unknown) => void) | undefined;
  #assertionsOfSetUp = 0;
  /** The last timer from before the body. */
  #lastOfSetUp = 0;

  /** Throws if the test cannot have the clock that it asks for. */
  constructor(test: PageTest) {
    const settings = settingsOf(globalThis);
    const takesUncaught = settings.findings['late-failure'] !== 'off';
    this.#test = test;
    this.scope = WebScope.open({ ...test, settings, takesUncaught, parent: undefined, isTest: true, isPlaced: true });
    openTests.set(this.scope, this);
  }

  async runBody(body: () => unknown): Promise<void> {
    try {
      await this.scope.start(body);
    } finally {
      this.scope.bodyEnded = true;
      this.scope.interrupt = undefined;
    }
  }

  /** The error that goes with the runner's timeout, if the test has a clock to tell of. */
  explainTimeout(): Error[] {
    const clock = (this.scope.openChildren().at(-1) ?? this.scope).ownClock;
    return clock ? [timedOut(clock)] : [];
  }

  /** Holds the test for its work and closes it. Gives the errors to fail it with. */
  async finish(hasPassed: boolean): Promise<unknown[]> {
    const { scope } = this;
    scope.bodyEnded = true;
    try {
      if (!hasPassed) for (const child of scope.openChildren()) child.close();
      // What a failed test has left on real time would fail the next one.
      await scope.settle(() => !hasPassed);
      const errors = this.#takeFailures();
      // What a failed or skipped test left undone is a consequence, and would only bury the cause.
      if (hasPassed && errors.length === 0) errors.push(...scope.failedChecks(), ...this.#report(missingAwaits(scope)));
      errors.forEach(hideOwnFrames);
      return errors;
    } finally {
      openTests.delete(scope);
      scope.close();
    }
  }

  takeOver(interrupt: (error: unknown) => void): void {
    this.scope.interrupt = this.#takenOver = interrupt;
  }

  beginBody(): void {
    const { scope } = this;
    scope.bodyEnded = false;
    scope.interrupt = this.#takenOver;
    scope.ownClock?.renewTraces();
    this.#lastOfSetUp = scope.ownClock?.armings ?? 0;
    this.#assertionsOfSetUp = this.#test.countAssertions();
  }

  async settleMidway(hasPassed: boolean): Promise<unknown[]> {
    const { scope } = this;
    scope.bodyEnded = true;
    scope.interrupt = undefined;
    if (!hasPassed) for (const child of scope.openChildren()) child.close();
    await (hasPassed ? scope.settle(({ serial }) => serial <= this.#lastOfSetUp) : Promise.resolve());
    scope.bodyEnded = false;
    scope.interrupt = this.#takenOver;
    return this.#takeFailures();
  }

  passLateFailures(): void {
    this.taken.length = this.scope.interruptions.length = 0;
  }

  mayAssertUnseen(body: Callable): boolean {
    return this.#test.countAssertions() > this.#assertionsOfSetUp || MAY_ASSERT.test(codeOf(body) ?? '');
  }

  #takeFailures(): unknown[] {
    const { uncaught, ofClock } = this.scope.takeErrors();
    const late = this.#report(uncaught.flatMap((each) => lateFailure(each, this.scope, this.#test.trace)));
    this.taken.push(...this.scope.interruptions.splice(0), ...late);
    return [...ofClock, ...late];
  }

  /** Prints the warnings, and gives the errors. */
  #report(findings: readonly Finding[]): Error[] {
    return findings.flatMap((finding) => {
      const level = levelOf(finding.kind, this.scope);
      const place = finding.frames.find(({ file }) => isUserFile(file));
      if (level === 'warn')
        emitWarning(
          `Warning in "${this.#test.name}": ${findingError(finding).message}${place ? `    at ${formatLocation(place)}` : ''}`,
        );
      return level === 'error' ? [findingError(finding)] : [];
    });
  }
}
