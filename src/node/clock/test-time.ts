import { Promise } from '../../platform/builtins.js';
import type { CallSite, Location } from '../../platform/index.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import type { VirtualClock } from './clock.js';
import { clocks } from './index.js';
import type { RunOutPlan } from './leftovers.js';
import { runningClocks, sharedClock, virtualClockOf } from './running.js';
import { isAwaitable, type VirtualTimer } from './timer.js';

export interface TestTimeOptions {
  /** Without one, the test shares the clock of the one around it. */
  readonly mode: 'real' | 'virtual' | 'manual' | 'shared' | undefined;
  readonly now?: number | undefined;
  readonly realm: typeof globalThis;
  /** The line that starts the test, for a message that knows none better. */
  readonly site: () => Location | undefined;
  /** Whether `site` is in code that is this test's alone. */
  readonly isOwnCode: (site: CallSite) => boolean;
  /** Ends the running body with `error`. */
  readonly interrupt: (error: unknown) => void;
}

/** One test's dealings with its clock, be that its own, an outer test's, its file's or the real one. */
export class TestTime {
  readonly #scope: TrackedScope;
  readonly #options: TestTimeOptions;
  readonly #own: VirtualClock | undefined;
  readonly #releaseOuter: (() => void) | undefined;
  readonly #errors: unknown[] = [];
  #isInBody = false;
  /** The last timer from before the body. */
  #lastOfSetUp = 0;

  constructor(scope: TrackedScope, options: TestTimeOptions) {
    const { mode, now, realm, site } = options;
    const outer = virtualClockOf(scope.outer);
    this.#scope = scope;
    this.#options = options;
    if (mode === 'virtual' || mode === 'manual') {
      const fail = (error: Error): unknown => this.interrupt(error) || this.#errors.push(error);
      const owner = { scope, site, fail, isInBody: () => this.#isInBody };
      const [{ settings }, isManual] = [scope, mode === 'manual'];
      try {
        this.#own = clocks.startClock({ owner, realm, settings, outer: outer ?? sharedClock(), isManual, now });
      } catch (error) {
        this.#errors.push(error);
      }
    }
    // The runner is about to start this test's timeout, which has to be recognised by its trace.
    outer?.renewTraces();
    scope.clock = mode === 'shared' ? sharedClock() : mode ? this.#own : outer;
    if (mode === 'real') this.#releaseOuter = outer?.block(undefined);
  }

  get isShared(): boolean {
    return this.#scope.clock?.shared !== undefined;
  }

  beginBody(): void {
    this.#isInBody = true;
    this.#lastOfSetUp = virtualClockOf(this.#scope)?.armings ?? 0;
    this.#own?.renewTraces();
    // The host is about to call the body, and can end it only once it has.
    if (this.#errors.length > 0)
      void Promise.resolve().then(() => this.#isInBody && this.interrupt(this.#errors.shift()));
  }

  /** Ends the body with `error`, if it is running and a clock of its own is involved. */
  interrupt(error: unknown): boolean {
    if (!this.#isInBody || this.isShared || (!this.#scope.clock && (this.#options.mode ?? 'real') === 'real'))
      return false;
    this.#isInBody = false;
    this.#options.interrupt(error);
    return true;
  }

  /** Says that the body or the hooks have ended. If the runner's timeout ended them, an error tells what was pending. */
  endPhase(hasPassed: boolean): void {
    this.#isInBody = false;
    const clock = hasPassed ? undefined : (this.#clocks().at(-1) ?? virtualClockOf(this.#scope));
    const report = clock && clocks.explainTimeout(clock);
    if (report) this.#errors.push(report);
  }

  /** Waits for real work, in turns with running out the leftover timers that are not spared. */
  async runOut(plan: RunOutPlan): Promise<void> {
    const leftovers = virtualClockOf(this.#scope)?.leftovers;
    // The timers of a shared clock are waited for as real ones are, and most of those that are left then live on.
    if (!leftovers || this.isShared) await plan.settleWork();
    if (this.isShared && leftovers?.of(this.#scope).filter(isAwaitable).every(plan.spares)) return;
    await leftovers?.runOut(this.#scope, plan);
  }

  isFromSetUp(timer: VirtualTimer): boolean {
    return timer.serial <= this.#lastOfSetUp;
  }

  /** The test's timers that have not fired, and that are not among its jobs. */
  leftovers(): VirtualTimer[] {
    return this.isShared ? [] : (virtualClockOf(this.#scope)?.leftovers.of(this.#scope) ?? []);
  }

  takeErrors(): unknown[] {
    return this.#errors.splice(0);
  }

  close(): void {
    this.#isInBody = false;
    for (const timer of this.leftovers()) {
      timer.outlivesTest ||= this.#isModulesBackground(timer);
      if (!this.#own && !timer.outlivesTest) timer.drop();
    }
    for (const clock of this.#clocks().reverse()) clock.stop();
    this.#releaseOuter?.();
  }

  /** Whether it is an `unref()`'d timer that code which other tests share has started. */
  #isModulesBackground({ isReferenced, origin }: VirtualTimer): boolean {
    const [site] = origin?.userSites ?? [];
    if (isReferenced || !origin?.caller) return false;
    return site?.script !== origin.caller || !this.#options.isOwnCode(site);
  }

  /** The test's own clock, and those of any subtest or `withVirtualTime` that it has left running. */
  #clocks(): VirtualClock[] {
    return runningClocks.filter(({ owner }) => this.#scope.encloses(owner?.scope));
  }
}
