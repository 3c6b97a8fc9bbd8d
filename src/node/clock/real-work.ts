import { Math } from '../../platform/builtins.js';
import { natives } from '../index.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import { inFlight } from '../work/index.js';
import type { Job } from '../work/job.js';
import type { Peer } from '../work/peers/peer.js';
import { SweptSet } from '../work/swept-set.js';
import { type RealTimer, realTimers } from './real-timers.js';

/** After any real work the event loop gets this many turns, in which a peer in this process hears of it. */
const CALM_TURNS = 2;
/** In real milliseconds: how often to look at work that may end with no callback that we see. */
const RECHECK = 20;

/** The real work around one clock, which decides whether it may jump. */
export class RealWork {
  /** Counts the starts and callbacks of real work. */
  activityCount = 0;
  /** Those that the last look found. */
  peers: readonly Peer[] = [];
  readonly #scope: TrackedScope | undefined;
  readonly #quietWindow: number;
  readonly #tasks = new SweptSet<Job>((task) => task.outlook(natives.now()) !== 'done');
  #turnsLeft = CALM_TURNS;

  /** The real time since which there has been an immediate in every turn. */
  #spinningSince: number | undefined;

  constructor(scope: TrackedScope | undefined, quietWindow: number) {
    this.#scope = scope;
    this.#quietWindow = quietWindow;
    for (const task of inFlight.earlierTasks()) this.#tasks.add(task);
  }

  /** Says that real work has started or called back. */
  noteActivity(job?: Job): void {
    this.activityCount++;

    if (job?.kind === 'task' || job?.kind === 'immediate') this.#tasks.add(job);
    this.#turnsLeft = CALM_TURNS;
  }

  /** Says that the clock is not looking, and so will not know whether the next immediate is one in a row. */
  forgetImmediates(): void {
    this.#spinningSince = undefined;
  }

  hasImmediates(): boolean {
    return this.#spinningSince !== undefined;
  }

  /** Whether, at the last look, there was nothing that a timer could set off unnoticed or a turn could deliver. */
  isEmpty(): boolean {
    return this.peers.length === 0 && !this.hasImmediates();
  }

  /** The real milliseconds for which the clock is blocked, or that the event loop needs a turn while time stands still. */
  timeToWait(): number | 'turn' {
    const now = natives.now();
    const quietWindow = this.#quietWindow;
    const peers = (this.peers = inFlight.scanPeers());
    let until = Math.max(this.#tasksBlockUntil(now), inFlight.messagesBlockUntil(quietWindow));
    for (const peer of peers) until = Math.max(until, peer.blocksUntil?.(now, quietWindow) ?? 0);
    for (const { blocks, due } of this.#realTimers()) {
      if (blocks && due <= now + quietWindow) until = Math.max(until, due, now + 1);
    }
    if (until > now) return Math.min(until - now, quietWindow / 10 || Infinity);
    if (this.#spinningSince === undefined) return this.#turnsLeft-- > 0 ? 'turn' : 0;
    // Immediates that never end are a loop which waits for a timer, and would starve it.
    const spun = now - this.#spinningSince;
    return spun < quietWindow / 10 ? 'turn' : Math.max(0, quietWindow - spun);
  }

  /** What might yet wake the body. */
  pending(): Job[] {
    return [...this.#tasks.sweep(), ...inFlight.scanPeers().filter((peer) => peer.mayCall()), ...this.#realTimers()];
  }

  #tasksBlockUntil(now: number): number {
    let until = 0;
    let hasImmediates = false;
    for (const task of this.#tasks) {
      // One that surely blocks is enough to know, and asking each of thousands in every turn would be slow.
      if (until > now && task.kind !== 'immediate') continue;
      if (task.outlook(now) === 'done') this.#tasks.delete(task);
      else if (task.kind === 'immediate') hasImmediates = true;
      else until = Math.min(now + RECHECK, task.blocksUntil?.(now, this.#quietWindow) ?? Infinity);
    }
    this.#spinningSince = !hasImmediates ? undefined : until > now ? now : (this.#spinningSince ?? now);
    return until;
  }

  #realTimers(): RealTimer[] {
    const own = this.#scope;
    return realTimers().filter(
      ({ scope }) => !scope || (own && (scope.clock === own.clock || scope.owner.encloses(own))),
    );
  }
}
