// The work that takes real time, as far as forwarders show it. It keeps a clock from jumping, and a test from ending.
import { Map, Math, Promise, Set } from '../../platform/builtins.js';
import { peek, realClock, type Trace } from '../../platform/index.js';
import { type Settings, timeScale } from '../../scope/index.js';

/**
 * - `io` ends without the clock's help, so time passes at the real rate until it has.
 * - `unsure` may be I/O or may never end, and counts as I/O for the quiet window.
 * - `brief` takes a few turns unless it waits for a timer. Time stands still for it, for a tenth of the window.
 * - `command` is the runner's, such as a click, or the browser's. Time stands still for the window, and then the command may be waiting for a
 *   timer, so the clock takes one jump at a time.
 */
export type JobKind = 'io' | 'unsure' | 'brief' | 'command';

export interface Job {
  readonly name: string;
  readonly kind: JobKind;
  readonly origin?: Trace | undefined;
}

/** What time does while work is in flight. */
export type Restraint = 'stand' | 'flow' | 'pace';

/** After a message, so many turns must pass without another, since its handler may start a timer or a request. */
const CALM_TURNS = 3;

export class RealWork {
  /** Told when a task has been queued, and with `hasEnded` just before the code that waits for a job goes on. */
  onChange: ((hasEnded: boolean) => void) | undefined;
  /** How many jobs have ended. */
  endings = 0;
  /** In real milliseconds. */
  readonly quietWindow: number;
  /** Each with its real start. */
  readonly #jobs = new Map<Job, number>();
  /** The real timers of a scope with no virtual clock, each with the real time at which it is due. */
  readonly #timers = new Map<unknown, number>();
  /** The runner's polls, each with what has it look at once. */
  readonly polls = new Set<Poll>();
  #turnsToCalm = 0;
  #busySince = 0;

  constructor({ quietWindow }: Settings) {
    this.quietWindow = quietWindow * timeScale();
  }

  /** Gives the function to call when the job has ended. */
  begin(job: Job): () => void {
    this.#jobs.set(job, realClock.now());
    return () => {
      if (this.#jobs.delete(job)) this.noteEnding();
    };
  }

  /** A promise of the same outcome, so that a rejection which nobody handles stays unhandled. */
  track<T>(job: Job, promise: PromiseLike<T>): Promise<T> {
    return Promise.resolve(promise).finally(this.begin(job));
  }

  noteEnding(): void {
    this.endings++;
    this.noteActivity(true);
  }

  /** Says that a task has been queued, such as a message. */
  noteActivity(hasEnded = false): void {
    if (this.#turnsToCalm === 0) this.#busySince = realClock.now();
    this.#turnsToCalm = CALM_TURNS;
    this.onChange?.(hasEnded);
  }

  /** Counts a turn, and gives for how many real milliseconds tasks have kept coming, or nothing once they have stopped. */
  passTurn(): number | undefined {
    if (this.#turnsToCalm === 0) return undefined;
    this.#turnsToCalm--;
    return realClock.now() - this.#busySince;
  }

  /** A clock that has been told to move waits for no job beyond the quiet window. */
  restraint(isToldToMove: boolean): Restraint | undefined {
    if (this.#jobs.size === 0) return undefined;
    const restraints = [...this.#jobs].map(([{ kind }, start]): Restraint | undefined => {
      const windows = (realClock.now() - start) / this.quietWindow;
      if (kind === 'brief') return windows < 0.1 ? 'stand' : undefined;
      if (windows < 1) return kind === 'command' ? 'stand' : 'flow';
      return isToldToMove || kind === 'unsure' ? undefined : kind === 'command' ? 'pace' : 'flow';
    });
    return (['flow', 'stand', 'pace'] as const).find((each) => restraints.includes(each));
  }

  pending(): Job[] {
    return [...this.#jobs.keys()];
  }

  noteTimer(handle: unknown, delay: number): void {
    this.#timers.set(handle, realClock.now() + Math.max(0, delay));
  }

  forgetTimer(handle: unknown): void {
    this.#timers.delete(handle);
  }

  /** Whether any work is left that may end before the real time `deadline`. */
  canEndBy(deadline: number): boolean {
    const isReferenced = (handle: unknown): boolean =>
      typeof peek(handle, 'hasRef') !== 'function' || (handle as { hasRef(): boolean }).hasRef();
    return this.#jobs.size > 0 || [...this.#timers].some(([handle, due]) => due < deadline && isReferenced(handle));
  }
}

/** The pause of a runner's poll. It is on real time, and would miss all that comes and goes between two looks. */
export interface Poll {
  /** The time on the clock before which it does not look again. */
  readonly due: number;
  /** How much had happened on the clock at its last look. */
  readonly events: number;
  look(): void;
}
