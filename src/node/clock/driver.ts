import { Math } from '../../platform/builtins.js';
import { outsideScope } from '../../scope/index.js';
import { natives } from '../index.js';
import { drainMicrotasks } from '../scope/microtasks.js';
import { openScopes } from '../scope/tracked-scope.js';
import type { ClockDriver, Goal, VirtualClock } from './clock.js';
import { ownResource, running } from './own-work.js';
import { runaway, stuck } from './reports.js';
import { RequestTimeouts } from './request-timeouts.js';
import { runningClocks } from './running.js';
import { SharedRules } from './shared-rules.js';
import type { VirtualTimer } from './timer.js';

/** So many timers may fire in one turn of the event loop, if they set off nothing but promises. */
const BATCH = 1000;
/** In real milliseconds: how long a body must have had nothing to wake it, and how often a waiting clock looks around. */
const STUCK_AFTER = 60;
const LONGEST_PAUSE = 100;
/** In real milliseconds: how long a shared clock looks away from I/O that goes on, since each look costs a scan. */
const BUSY_PAUSE = 4;
/** After so many rounds in a row, unref'd intervals are taken for background work that will not wake the body. */
const BACKGROUND_ROUNDS = 10_000;
/** In real milliseconds. A slower callback may have run a command or the collector, whose effects come with a poll. */
const SLOW_CALLBACK = 0.5;
/** So many timers before the limit are traced, for the message. */
const LAST_TIMERS = 20;

/** Decides, once in each turn of the event loop, whether a clock may move, and sleeps while it may not. */
export class Driver implements ClockDriver {
  readonly #clock: VirtualClock;
  readonly #requestTimeouts: RequestTimeouts;
  readonly #onStop: () => void;
  readonly #sharedRules: SharedRules | undefined;
  /** Soonest first. */
  readonly #goals: Goal[] = [];
  readonly #lastFired: VirtualTimer[] = [];
  #fired = 0;
  #backgroundRounds = 0;
  /** The immediate of the next turn, if there is to be one. */
  #nextTurn: NodeJS.Immediate | undefined;
  #alarm: NodeJS.Timeout | undefined;
  #timersPhase: NodeJS.Timeout | undefined;
  /** The count of real work at the end of the last turn. */
  #activitySeen = 0;
  #hasHeardIo = false;
  /** While a shared clock looks away: the time on it at which that ends. */
  #pausedUntil: number | undefined;
  /** The real time since which there has been nothing to do and nothing to wait for. */
  #idleSince: number | undefined;

  constructor(clock: VirtualClock, onStop: () => void) {
    this.#clock = clock;
    this.#onStop = onStop;
    this.#requestTimeouts = new RequestTimeouts(clock);
    this.#sharedRules = clock.shared && new SharedRules(clock);
  }

  get isIdle(): boolean {
    return this.#idleSince !== undefined;
  }

  get isNearLimit(): boolean {
    return !this.#clock.shared && this.#fired + LAST_TIMERS >= this.#clock.settings.timerLimit;
  }

  addGoal(goal: Goal): void {
    this.#goals.splice(this.#goals.findLastIndex(({ time }) => time <= goal.time) + 1, 0, goal);
    this.#clock.time.stand?.();
    this.wake();
  }

  wake(): void {
    this.#idleSince = undefined;
    this.look();
  }

  look(): void {
    if (this.#nextTurn || !this.#clock.isRunning) return;
    this.#nextTurn = ownResource(() => outsideScope(() => natives.setImmediate(this.#turn)));
  }

  hear(isIo: boolean): void {
    this.#hasHeardIo ||= isIo;
    if (this.#pausedUntil === undefined) this.look();
  }

  expect(due: number): void {
    if (due < (this.#pausedUntil ?? Infinity)) this.wake();
  }

  renewLimit(): void {
    this.#fired = this.#backgroundRounds = 0;
  }

  catchUp(): void {
    const { time, queue } = this.#clock;
    time.catchUp?.(Math.min(queue.peek()?.due ?? Infinity, this.#goals[0]?.time ?? Infinity));
  }

  dropOwnTimers(): void {
    this.#requestTimeouts.stop();
  }

  stop(): void {
    // A runner's search for leaks would list it.
    this.#nextTurn?.unref();
    natives.clearTimeout(this.#alarm);
    natives.clearTimeout(this.#timersPhase);
    this.#lastFired.length = 0;
    for (const goal of this.#goals.splice(0)) goal.resolve();
    this.#onStop();
  }

  readonly #turn = (): void => {
    if (!this.#clock.isRunning) return;
    let pause = 0;
    this.#pausedUntil = undefined;
    try {
      this.catchUp();
      pause = this.#move();
    } finally {
      this.#nextTurn = undefined;
      running.isFiring = false;
      this.#activitySeen = this.#clock.realWork.activityCount;
      natives.clearTimeout(this.#alarm);
      if (pause <= 0) this.look();
      else if (this.#clock.isRunning) this.#sleep(Math.min(pause, LONGEST_PAUSE));
    }
  };

  #sleep(delay: number): void {
    this.#alarm = ownResource(() => natives.setTimeout(() => this.look(), Math.ceil(delay)));
    // It outlives the tests, and its timers keep the process alive by themselves.
    if (this.#clock.shared && this.#goals.length === 0) this.#alarm.unref();
  }

  /**
   * Fires the timers that are due. A turn comes between I/O callbacks and their immediates and `close` events, where Node
   * runs no timer. So after real work they wait for a calm turn, or for Node's own timers if none comes.
   */
  #fireDue(): number {
    if (this.#clock.realWork.activityCount === this.#activitySeen) return this.#fire(false);
    const fire = (): void => {
      this.#timersPhase = undefined;
      try {
        if ((this.#clock.queue.peek()?.due ?? Infinity) <= this.#clock.now()) this.#fire(false);
      } finally {
        running.isFiring = false;
        this.look();
      }
    };
    this.#timersPhase ??= ownResource(() => natives.setTimeout(fire, 1));
    return 0;
  }

  /** Does the next thing that can be done, and returns the real milliseconds to wait before looking again. */
  #move(): number {
    const { queue, time, realWork, isManual, shared } = this.#clock;
    const next = queue.peek();
    if (next && next.due <= time.elapsed) return this.#fireDue();
    const [goal] = this.#goals;
    const untilDue = isManual ? Infinity : Math.min(next?.due ?? Infinity, goal?.time ?? Infinity) - time.elapsed;
    const hasHeardIo = this.#hasHeardIo;
    this.#hasHeardIo = false;
    if (shared && !goal && (hasHeardIo || !next || !this.#mayJump(next))) {
      realWork.forgetImmediates();
      if (!hasHeardIo) return untilDue;
      this.#pausedUntil = time.elapsed + BUSY_PAUSE;
      return Math.min(BUSY_PAUSE, untilDue);
    }
    const rules = this.#sharedRules;
    // A goal with a deadline is the hold's, which is to see what it would on real time.
    const wait = realWork.timeToWait() || (goal && goal.deadline < Infinity && rules?.isOwedAnswer() ? BUSY_PAUSE : 0);
    if (wait === 'turn') return 0;
    if (wait > 0) {
      this.#idleSince = undefined;
      if (goal && natives.now() >= goal.deadline) return this.#reach(time.elapsed);
      time.flow?.();
      return realWork.hasImmediates() ? 0 : Math.min(wait, untilDue > 0 ? untilDue : Infinity);
    }
    const pause = this.#requestTimeouts.prepareJump();
    if (pause !== undefined) return pause;
    if (goal && !(next && next.due <= goal.time)) return this.#reach(goal.time);
    if (!goal && rules?.mayWaitForOutside()) return untilDue;
    if (next && (goal || this.#mayJump(next))) return this.#fire(realWork.isEmpty() && !rules?.involvesOutside());
    time.flow?.();
    return Math.min(this.#idle(), untilDue);
  }

  #mayJump(next: VirtualTimer): boolean {
    const clock = this.#clock;
    if (clock.isManual || this.#isBlocked() || this.#sharedRules?.keepsRealRate(next, this.#fired)) return false;
    if (this.#backgroundRounds < BACKGROUND_ROUNDS || !isBackground(next)) return true;
    if (!clock.queue.find((timer) => !isBackground(timer))) return false;
    this.#backgroundRounds = 0;
    return true;
  }

  #isBlocked(): boolean {
    const clock = this.#clock;
    return (
      clock.blocks.size > 0 ||
      (runningClocks.length > 1 && runningClocks.some(({ outer, driver }) => outer === clock && !driver.isIdle))
    );
  }

  #reach(time: number): number {
    this.#clock.time.jumpTo(time);
    this.#goals.shift()?.resolve();
    this.#idleSince = undefined;
    return 0;
  }

  /** Fires the next timer and those due with it. If `mayGoOn`, later ones too, while nothing but promises runs. */
  #fire(mayGoOn: boolean): number {
    const { queue, time, leftovers, realWork } = this.#clock;
    const { activityCount } = realWork;
    this.#idleSince = undefined;
    natives.clearTimeout(this.#timersPhase);
    this.#timersPhase = undefined;
    running.isFiring = true;
    let now = natives.now();
    for (let timer = queue.peek(), left = BATCH, reached = 0; timer && this.#count(timer);) {
      queue.shift();
      time.jumpTo(timer.due, now);
      if (timer.due > reached) reached = time.elapsed;
      const firedAt = now;
      if (!leftovers.park(timer)) timer.fire();
      if (!drainMicrotasks() || !this.#clock.isRunning) break;
      now = natives.now();
      if (now - firedAt > SLOW_CALLBACK) realWork.noteActivity();
      timer = queue.peek();
      if (!timer || timer.due <= reached) continue;
      const [goal] = this.#goals;
      const isAllowed = goal ? timer.due <= goal.time : this.#mayJump(timer);
      if (!mayGoOn || !isAllowed || realWork.activityCount !== activityCount || --left === 0) break;
    }
    return 0;
  }

  /** Counts a timer that is about to fire, and returns false if it is one too many. */
  #count(timer: VirtualTimer): boolean {
    const clock = this.#clock;
    this.#backgroundRounds = isBackground(timer) ? this.#backgroundRounds + 1 : 0;
    if (this.isNearLimit) this.#lastFired.unshift(timer);
    const limit = clock.settings.timerLimit;
    if (++this.#fired <= limit || !clock.owner) return true;
    // Whoever is advancing the clock must not go on as if it had moved.
    for (const goal of this.#goals.splice(0)) if (goal.deadline !== Infinity) goal.resolve();
    for (const each of clock.queue.all()) if (each.scope) each.drop();
    clock.owner.fail(runaway(clock, limit, this.#lastFired.splice(0)));
    this.#fired = 0;
    return false;
  }

  /** Fails the body if nothing can wake it, and returns how long to wait before looking again. */
  #idle(): number {
    const clock = this.#clock;
    if (this.#isBlocked() || clock.realWork.pending().length > 0) {
      this.#idleSince = undefined;
      return Infinity;
    }
    const now = natives.now();
    if (this.#idleSince === undefined) clock.outer?.driver.look();
    const left = (this.#idleSince ??= now) + STUCK_AFTER - now;
    if (left > 0) return left;
    if (clock.owner?.isInBody() && !isAnotherTestActive(clock)) clock.owner.fail(stuck(clock));
    return STUCK_AFTER;
  }
}

/** Whether another test is still at work, and so might settle a promise that this one waits for. */
function isAnotherTestActive(clock: VirtualClock): boolean {
  return (
    runningClocks.some(
      (other) => other !== clock && !other.shared && (other.outer === clock || !other.driver.isIdle),
    ) || [...openScopes].some((scope) => (!scope.clock || scope.clock.shared) && !scope.encloses(clock.owner?.scope))
  );
}

function isBackground(timer: VirtualTimer): boolean {
  return timer.isInterval && !timer.isReferenced;
}
