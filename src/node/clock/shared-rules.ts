// When the shared clock leaves out a jump that a test's own clock would make. Its tests were written for real time.
import { Math } from '../../platform/builtins.js';
import { isError, isNative, peek } from '../../platform/index.js';
import { hasFakeTimers, natives } from '../index.js';
import { inFlight } from '../work/index.js';
import type { Peer } from '../work/peers/peer.js';
import type { TimerQueue } from './queue.js';
import { commands } from './real-time-uses.js';
import { sharedClockUsers } from './running.js';
import { isAwaitable, type VirtualTimer } from './timer.js';

/** In milliseconds. Few tests sleep for longer for something outside, and few give it a longer time limit. */
const LONGEST_SLEEP = 5000;
const LONGEST_LIMIT = 600_000;

/** In real milliseconds. A process that is going to be ended by its runner has been by then. */
const EXIT_GRACE = 100;
/** Leftovers that start more timers than this after the last test, and ten for each of their number, never end. */
const LAST_TIMERS = 1000;

/** What the rules need to know of the clock. */
interface RuledClock {
  readonly realm: typeof globalThis;
  readonly settings: { readonly timerLimit: number };
  readonly queue: TimerQueue;
  readonly armings: number;
  readonly realWork: { readonly peers: readonly Peer[] };
}

export class SharedRules {
  readonly #clock: RuledClock;
  /** After the last test: a timer that was seen to keep the process alive, and the last arming to hurry to. */
  #holder: VirtualTimer | undefined;
  #lastArming: number | undefined;

  constructor(clock: RuledClock) {
    this.#clock = clock;
  }

  /** Between tests, under a suite's own fake timers and in a runaway loop, it is as good as the real one. */
  keepsRealRate(next: VirtualTimer, timersFired: number): boolean {
    const { realm, settings } = this.#clock;
    if (sharedClockUsers.on.size === 0) return !isRunningOut() || !this.#staysOnlyFor(next);
    return timersFired >= settings.timerLimit || hasFakeTimers(realm);
  }

  /** Whether a request, a query or a child is outstanding. No time limit on it may run out early. */
  isOwedAnswer(): boolean {
    const since = start();
    return this.#clock.realWork.peers.some((peer) => peer.owesAnswer(since));
  }

  /** Whether a sleep may be meant to let time pass elsewhere: for a key to expire in Redis, or a worker to flush its log. */
  involvesOutside(): boolean {
    const since = Math.min(start(), natives.now() - LONGEST_SLEEP);
    return (
      inFlight.hasHeardFromOutside(since) ||
      commands.lastEnd >= since ||
      this.#clock.realWork.peers.some((peer) => peer.servesSuite || isAtWorkOutside(peer))
    );
  }

  /** Nothing shows what a test waits for, so beside something that keeps real time only a long sleep is skipped. */
  mayWaitForOutside(): boolean {
    const { queue, realWork } = this.#clock;
    if (this.isOwedAnswer()) return true;
    if (!this.involvesOutside()) return false;
    const mayBeCalled =
      inFlight.hasHeardFromOutside(start()) || realWork.peers.some((peer) => peer.isOutside && peer.mayCall());
    return queue.find(isShortSleep) !== undefined || (mayBeCalled && queue.find(isLongSleep) === undefined);
  }

  /** Whether the process would sleep until `next` fires, and then come to an end. With an interval it never does. */
  #staysOnlyFor(next: VirtualTimer): boolean {
    const { queue, armings } = this.#clock;
    this.#lastArming ??= armings + LAST_TIMERS + 10 * queue.size;
    if (armings > this.#lastArming || (next.isInterval && next.isReferenced)) return false;
    if (!this.#holder?.isPending || !this.#holder.isReferenced) this.#holder = queue.find(isAwaitable);
    return this.#holder !== undefined;
  }
}

/** A hook may come after the last test. */
function isRunningOut(): boolean {
  return (
    sharedClockUsers.isRunningOut &&
    sharedClockUsers.off.size === 0 &&
    natives.now() > sharedClockUsers.lastEnd + EXIT_GRACE
  );
}

/** The real time at which the running tests and hooks began. One that is being held has paused its share. */
function start(): number {
  if (sharedClockUsers.on.size > 0) return Math.min(...sharedClockUsers.on.values());
  return isRunningOut() ? natives.now() : sharedClockUsers.lastStart;
}

function isAtWorkOutside(peer: Peer): boolean {
  return peer.isOutside && !peer.isConnection && peer.mayCall();
}

function isCurrentSleep(timer: VirtualTimer): boolean {
  return isAwaitable(timer) && timer.scope?.isOpen !== false;
}

function isShortSleep(timer: VirtualTimer): boolean {
  return timer.delay <= LONGEST_SLEEP && isCurrentSleep(timer);
}

/** Any other timer may be a time limit on a message that is about to come. */
function isLongSleep(timer: VirtualTimer): boolean {
  return isCurrentSleep(timer) && (timer.delay > LONGEST_LIMIT || onlyResolves(timer));
}

/** Whether it is a `setTimeout(resolve, delay)`. The functions of a promise are the engine's own, and have no name. */
function onlyResolves({ handle }: VirtualTimer): boolean {
  return peek(handle._onTimeout, 'name') === '' && isNative(handle._onTimeout) && !isError(handle._timerArgs?.[0]);
}
