import { runtime } from '#runtime';
import { Error, Promise, Set } from '../platform/builtins.js';
import { isError, peek, realClock } from '../platform/index.js';
import { nextTurn, type Patience, type Settings, timeScale } from '../scope/index.js';
import type { ClockChoice } from '../time/test-options.js';
import { sleep } from '../time/schedule.js';
import { WebClock } from './clock/clock.js';
import { virtualClockOf, WorkScope } from './clock/current.js';
import { Leftovers } from './clock/leftovers.js';
import type { VirtualTimer } from './clock/timer.js';
import { installForwarders } from './install.js';
import type { Opening, Uncaught } from './runtime-types.js';

/** A rejection is told of in a task after the one that made it, and a page then waits a turn for its other listeners. */
const TURNS_FOR_ERRORS = 3;
/** In real milliseconds: how often a scope on real time looks whether its work has ended. */
const SETTLE_PAUSE = 4;

export interface WebScopeOptions extends ClockChoice, Omit<Opening, 'hasOwnClock'> {
  readonly settings: Settings;
  readonly patience?: Partial<Patience> | undefined;
  /** Whether the errors that nothing catches are this scope's to report. */
  readonly takesUncaught: boolean;
  /** Whether any such error ends a running body. Otherwise only a throw on a virtual clock does. */
  readonly stopsAtUncaught?: boolean;
}

/** A guarded test, or a run of `withVirtualTime`, `forAll` or `explore`, with its clock and what has gone wrong in it. */
export class WebScope extends WorkScope {
  readonly ownClock: WebClock | undefined;
  /** Ends the running body with an error. */
  interrupt: ((error: unknown) => void) | undefined;
  /** The errors that nothing caught, and that have ended a body. */
  readonly interruptions: unknown[] = [];
  readonly #options: WebScopeOptions;
  readonly #children = new Set<WebScope>();
  readonly #clockErrors: Error[] = [];
  readonly #uncaught: Uncaught[] = [];
  readonly #leave: () => void;

  /** Throws if it cannot open here. */
  static open(options: WebScopeOptions): WebScope {
    const opening = { ...options, hasOwnClock: options.clock === 'virtual' || options.clock === 'manual' };
    runtime.admit(opening);
    if (opening.hasOwnClock && peek(globalThis.setTimeout, 'clock') !== undefined) {
      throw new Error(
        'Virtual time cannot start while fake timers are installed, since they would take every timer from it.\n' +
          'Fix: restore the real timers first.',
      );
    }
    installForwarders();
    return new WebScope(options, opening);
  }

  private constructor(options: WebScopeOptions, opening: Opening) {
    super(options);
    const { parent } = this;
    const outer = virtualClockOf(parent);
    this.#options = options;
    if (parent) parent.#children.add(this);
    if (opening.hasOwnClock) {
      this.ownClock = new WebClock({
        outer,
        settings: this.settings,
        realWork: this.work,
        isManual: options.clock === 'manual',
        now: options.now,
        owner: {
          trace: options.trace,
          isInBody: () => this.interrupt !== undefined,
          fail: (error) => this.fail(error),
          onThrow: (error, origin) =>
            this.#onUncaught({ error, event: 'uncaughtException', origin, isAfterBody: this.bodyEnded }),
        },
      });
    }
    if (options.clock) {
      this.clock = this.ownClock;
      // A page would run the outer clock's timers on the inner one. Elsewhere one of them may be what the body waits for.
      const resume = outer?.suspend(() => runtime.hasAsyncContext && (this.ownClock?.isIdle ?? false));
      if (resume) this.cleanUps.push(resume);
    }
    this.#leave = runtime.enter({
      scope: this,
      opening,
      onUncaught: options.takesUncaught ? (uncaught) => this.#onUncaught(uncaught) : undefined,
      abandon: (error) => this.#abandon(error),
    });
  }

  /** The outcome of `body`, or the error that interrupts it. */
  start<T>(body: () => T): Promise<Awaited<T>> {
    return new Promise<Awaited<T>>((resolve, reject) => {
      this.interrupt = reject;
      this.ownClock?.renewTraces();
      runtime.runBody(this, body).then(resolve, reject);
    }).finally(() => (this.interrupt = undefined));
  }

  /** Ends the running body with `error`, or keeps that for `takeErrors`. */
  fail(error: Error): void {
    if (!this.#interruptWith(error)) this.#clockErrors.push(error);
  }

  /** The runs inside this one that have yet to end. */
  openChildren(): WebScope[] {
    return [...this.#children];
  }

  /** Waits for the work that has been left, but for the virtual timers that `spares` accepts, and then for its errors. */
  async settle(spares: (timer: VirtualTimer) => boolean = () => false): Promise<void> {
    const deadline = realClock.now() + this.settings.settleLimit * timeScale();
    const isWorking = (): boolean => this.#children.size > 0 || (!this.clock && this.work.canEndBy(deadline));
    const mustWait = (): boolean => this.isOpen && isWorking() && realClock.now() < deadline;
    const leftovers = this.ownClock && new Leftovers(this.ownClock, spares, deadline);
    do {
      while (mustWait()) await sleep(realClock, SETTLE_PAUSE);
      await leftovers?.runOut();
      for (let turn = 0; turn < TURNS_FOR_ERRORS; turn++) await nextTurn();
    } while (mustWait() || leftovers?.hasAny);
    leftovers?.end();
  }

  /** The errors that nothing caught, and those of the clock, since the last call. */
  takeErrors(): { readonly uncaught: Uncaught[]; readonly ofClock: Error[] } {
    // One error comes once for each chain that hangs on the promise which it rejected.
    const uncaught = this.#uncaught
      .splice(0)
      .filter(({ error }, index, all) => !isError(error) || all.findIndex((each) => each.error === error) === index);
    return { uncaught, ofClock: this.#clockErrors.splice(0) };
  }

  override close(): void {
    if (!this.isOpen) return;
    for (const child of this.#children) child.close();
    if (this.parent) this.parent.#children.delete(this);
    this.ownClock?.stop();
    this.#leave();
    super.close();
  }

  #abandon(error: Error | undefined): void {
    if (error) this.fail(error);
    this.close();
  }

  #interruptWith(error: unknown): boolean {
    const { interrupt } = this;
    this.interrupt = undefined;
    interrupt?.(error);
    return interrupt !== undefined;
  }

  #onUncaught(uncaught: Uncaught): void {
    const endsBody = this.#options.stopsAtUncaught || (this.clock && uncaught.event === 'uncaughtException');
    if (endsBody && this.#interruptWith(uncaught.error)) this.interruptions.push(uncaught.error);
    else this.#uncaught.push(uncaught);
  }
}
