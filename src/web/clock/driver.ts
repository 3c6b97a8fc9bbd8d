import { Math } from '../../platform/builtins.js';
import { afterTurn, realClock } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import type { DrivenClock } from './driven-clock.js';
import { runaway, stuck } from './reports.js';
import type { VirtualTimer } from './timer.js';

/** In real milliseconds: how often a waiting clock looks around, and how long it pauses between two paced jumps. */
const PAUSE = 20;
const PACE = 100;
/** Much work cannot be seen here, so a body is taken for stuck only after so many quiet windows. */
const STUCK_AFTER = 3;
/** So many timers before the limit are traced, for the message. */
const LAST_TIMERS = 20;

/** A time to which the clock has been told to move. */
interface Goal {
  readonly time: number;
  resolve(): void;
}

/** Does one thing in each turn of the event loop: fires a timer, reaches a goal or waits. Promises run in between. */
export class Driver {
  fired = 0;
  readonly #clock: DrivenClock;
  /** Soonest first. */
  readonly #goals: Goal[] = [];
  readonly #lastFired: VirtualTimer[] = [];
  #isTurnQueued = false;
  #cancelAlarm: (() => void) | undefined;
  /** The real time since which there has been nothing to do and nothing to wait for. */
  #idleSince: number | undefined;
  #lastPacedJump = 0;

  constructor(clock: DrivenClock) {
    this.#clock = clock;
  }

  get isIdle(): boolean {
    return this.#idleSince !== undefined && realClock.now() - this.#idleSince > PAUSE;
  }

  get isNearLimit(): boolean {
    return this.fired + LAST_TIMERS >= this.#clock.settings.timerLimit;
  }

  addGoal(goal: Goal): void {
    if (!this.#clock.isRunning) return goal.resolve();
    this.#goals.splice(this.#goals.findLastIndex(({ time }) => time <= goal.time) + 1, 0, goal);
    this.#clock.time.stand();
    this.wake();
  }

  /** Says that there is something new to do. */
  wake(): void {
    this.#idleSince = undefined;
    this.#look();
  }

  /** For real work that has ended. The code that waits for it sees the time that it took, and exact times from then on. */
  catchUpAndStand(): void {
    this.#clock.time.catchUp(this.#nextStop());
    this.#clock.time.stand();
    this.wake();
  }

  stop(): void {
    this.#cancelAlarm?.();
    this.#lastFired.length = 0;
    for (const goal of this.#goals.splice(0)) goal.resolve();
  }

  #look(): void {
    if (this.#isTurnQueued || !this.#clock.isRunning) return;
    this.#isTurnQueued = true;
    outsideScope(() => afterTurn(this.#turn));
  }

  readonly #turn = (): void => {
    this.#isTurnQueued = false;
    this.#cancelAlarm?.();
    this.#cancelAlarm = undefined;
    if (!this.#clock.isRunning) return;
    const pause = this.#move();
    if (pause === 0) this.#look();
    else if (this.#clock.isRunning) this.#cancelAlarm = realClock.schedule(() => this.#look(), pause);
  };

  /** The time of the next timer or goal. */
  #nextStop(): number {
    return Math.min(this.#clock.nextTimer()?.due ?? Infinity, this.#goals[0]?.time ?? Infinity);
  }

  /** Does the next thing that can be done, and returns the real milliseconds to wait before looking again. */
  #move(): number {
    const { time, realWork, blocks, isManual, isSuspended } = this.#clock;
    time.catchUp(this.#nextStop());
    const [next, goal] = [this.#clock.nextTimer(), this.#goals[0]];
    if (isSuspended && !goal) return this.#stand(PAUSE);

    // Tasks that never stop coming may be waiting for a timer, so time starts to pass, and in the end to jump.
    const busyWindows = (realWork.passTurn() ?? Infinity) / realWork.quietWindow;
    if (busyWindows < 0.1) return this.#stand(0);
    if (next && next.due <= time.elapsed) return this.#fire(next);
    if (busyWindows < 1) return Math.min(0, this.#flow());

    const restraint = blocks.size > 0 && !goal ? 'flow' : realWork.restraint(goal !== undefined);
    if (restraint === 'stand') return this.#stand(PAUSE);
    if (restraint === 'flow') return this.#flow();
    if (goal) return next && next.due <= goal.time ? this.#fire(next) : this.#reach(goal);
    if (!next || isManual) return restraint || realWork.polls.size > 0 ? this.#flow() : this.#idle();
    if (this.#lookBefore(next)) return 0;
    if (restraint === 'pace') {
      if (realClock.now() - this.#lastPacedJump < PACE) return this.#flow();
      this.#lastPacedJump = realClock.now();
    }
    return this.#fire(next);
  }

  #stand(pause: number): number {
    this.#idleSince = undefined;
    this.#clock.time.stand();
    return pause;
  }

  #flow(): number {
    const { time, isManual } = this.#clock;
    this.#idleSince = undefined;
    time.flow();
    const untilDue = this.#nextStop() - time.elapsed;
    return untilDue > 0 && !isManual ? Math.min(untilDue, PAUSE) : PAUSE;
  }

  /** Has the runner's polls see what has happened since their last look, before a jump to `next` can undo it. */
  #lookBefore(next: VirtualTimer): boolean {
    const { realWork, events } = this.#clock;
    const polls =
      realWork.polls.size > 0 ? [...realWork.polls].filter((poll) => poll.events < events && poll.due < next.due) : [];
    for (const poll of polls) poll.look();
    return polls.length > 0;
  }

  #reach(goal: Goal): number {
    this.#clock.time.jumpTo(goal.time);
    this.#goals.shift();
    goal.resolve();
    return this.#stand(0);
  }

  #fire(timer: VirtualTimer): number {
    const clock = this.#clock;
    const limit = clock.settings.timerLimit;
    if (this.isNearLimit) this.#lastFired.unshift(timer);
    this.#idleSince = undefined;
    if (++this.fired <= limit) {
      clock.time.jumpTo(timer.due);
      clock.store.fireNext();
      return 0;
    }
    // Whoever is advancing the clock in the body must not go on as if it had moved.
    if (clock.owner.isInBody()) this.#goals.length = 0;
    for (const each of clock.store.all()) each.clear();
    clock.owner.fail(runaway(clock, limit, this.#lastFired.splice(0)));
    this.fired = 0;
    return 0;
  }

  /** Fails the body if nothing seems able to wake it. */
  #idle(): number {
    const { owner, realWork, time } = this.#clock;
    const idleTime = realClock.now() - (this.#idleSince ??= realClock.now());
    if (idleTime > realWork.quietWindow / 10) time.flow();
    else time.stand();
    if (idleTime > STUCK_AFTER * realWork.quietWindow && owner.isInBody()) owner.fail(stuck(this.#clock, idleTime));
    return PAUSE;
  }
}
