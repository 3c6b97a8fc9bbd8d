// The time on a machine that is so fast that only timers move its clock. Node counts timers in whole milliseconds on
// another clock than `Date`, so that one of them may seem early. The next cannot be as well, since the error does not add up.
import type { TimeReader } from '../../node/clock/forwarders/callers.js';
import { loopTime, type Timeout } from '../../node/clock/node-timeout.js';
import { natives } from '../../node/index.js';
import { Math } from '../../platform/builtins.js';
import { History } from '../../time/history.js';
import { shiftedTime } from '../shifted-time.js';

/** In real milliseconds. No machine does longer work in no time, so it counts in full. */
const LONGEST_STAND = 12;
/** Code that reads a standing clock this often is waiting for it in a loop. */
const MOST_READINGS = 100;
/** In milliseconds. The fine clocks never stand, and by them an early timer is early by less than one. */
const [READING, EARLY] = [0.0001, 0.9];

export class FastTime implements TimeReader {
  readonly #start = { real: natives.now(), date: shiftedTime.date(), hrtime: natives.hrtime() };
  /** How far Node's count for timers is behind the real time. That is read second, so that a stall between the two adds to it. */
  readonly #loopOffset = -loopTime() + natives.now();
  /** What it showed from each move on, and the real time of that move. */
  readonly #shown = new History();
  readonly #moves = new History();
  #elapsed = 0;
  #movedAt = this.#start.real;
  #ownTime = 0;
  #readings = 0;

  date(): number {
    return this.#start.date + Math.floor(this.#read());
  }

  performance(): number {
    return this.#start.real + this.#read();
  }

  hrtime(): bigint {
    return this.#start.hrtime + BigInt(Math.round(this.#read() * 1e6));
  }

  /** To be called just before any timer fires. */
  passTimer({ _idleStart: loopStart, _idleTimeout: delay }: Timeout, isEarly: boolean): void {
    // In doubt it takes the later start, which makes no timer early that is not meant to be.
    const started = Math.min((loopStart ?? 0) + this.#loopOffset + 1, natives.now());
    const stand = started - (this.#moves.valueAt(started) || this.#start.real);
    const shown =
      this.#shown.valueAt(started) +
      (stand > 2 * LONGEST_STAND + this.#ownTime ? Math.ceil(stand) : Math.min(stand, 0));
    const sinceMove = this.#elapsed - this.#shown.valueAt(natives.now());
    this.#readings = 0;
    this.#moveTo(shown + sinceMove + delay - (isEarly ? EARLY : 0));
  }

  /** For the real time of our own work, which is no reason for the clock to move. */
  leaveOut(time: number): void {
    this.#ownTime += time;
  }

  /** Counts the real time since the last move, as after a sleep of the whole thread. */
  catchUp(): void {
    const passed = natives.now() - this.#movedAt;
    this.#moveTo(this.#elapsed + (this.#readings > MOST_READINGS ? passed : Math.ceil(passed)));
  }

  #read(): number {
    if (++this.#readings > MOST_READINGS || natives.now() - this.#movedAt > LONGEST_STAND + this.#ownTime)
      this.catchUp();
    return (this.#elapsed += READING);
  }

  #moveTo(elapsed: number): void {
    this.#movedAt = natives.now();
    this.#ownTime = 0;
    this.#elapsed = Math.max(this.#elapsed, elapsed);
    this.#shown.record(this.#elapsed, this.#movedAt);
    this.#moves.record(this.#movedAt, this.#movedAt);
  }
}
