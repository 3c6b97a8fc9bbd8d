// `--clock virtual` for one test or hook: whether it is on the shared clock, and what to say of that.
import { realTimeUsesOf } from '../node/clock/real-time-uses.js';
import { keepOffSharedClock, SharedClockUser } from '../node/clock/shared-time.js';
import { hasFakeTimers } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { inFlight } from '../node/work/index.js';
import { Set } from '../platform/builtins.js';
import { asNote, formatLocation, type Location, showTime, tracedFrames } from '../platform/index.js';
import { emitEvent } from '../report/index.js';
import { type Declaration, locationsOf } from './declaration.js';
import { isKeptOnRealTime, REAL_CLOCK_COMMENT } from './source/clock-comments.js';

const FILE_TIMES = /\b(?:[amc]|birth)time(?:Ms|Ns)?\b/;

export interface ClockSwitchOptions {
  readonly realm: typeof globalThis;
  /** Whether it has opted out by an option. */
  readonly isReal: boolean;
  /** The calls that registered it. */
  readonly places: readonly Location[];
}

export class ClockSwitch {
  /** There is none if it has opted out. */
  readonly user: SharedClockUser | undefined;
  readonly #realm: typeof globalThis;
  readonly #comeBack: (() => void) | undefined;
  readonly #skippedBefore: number;
  #hasEnded = false;

  constructor({ realm, isReal, places }: ClockSwitchOptions) {
    this.#realm = realm;
    if (isReal || places.some(isKeptOnRealTime)) this.#comeBack = keepOffSharedClock();
    else this.user = new SharedClockUser(realm);
    this.#skippedBefore = this.#skipped();
  }

  /** What to add to a failure. `code` is the text of the test. */
  failureNote(scope?: TrackedScope, code = ''): string | undefined {
    const skipped = this.#skipped() - this.#skippedBefore;
    if (!this.user || this.user.startedOnFakes || (skipped === 0 && hasFakeTimers(this.#realm))) return undefined;
    const { clock, started } = this.user;
    const onRealTime = new Set([
      ...[...realTimeUsesOf([clock, scope])].map(([name, trace]) => {
        const [frame] = tracedFrames(trace);
        return frame ? `${name} from ${formatLocation(frame)}` : name;
      }),
      ...(inFlight.hasHeardFromOutside(started) ? ['a server in another process'] : []),
      ...(FILE_TIMES.test(code) ? ['the times of files'] : []),
    ]);
    const amount = skipped > 0 ? `, which skipped ${showTime(skipped)}` : '';
    const lines = [
      `\n\n[whenready] This ran on virtual time${amount}.`,
      ...(onRealTime.size > 0 ? [`It used what that clock cannot move: ${[...onRealTime].join('; ')}.`] : []),
      `To opt out, and run it on real time, put this comment above the test or its suite: ${REAL_CLOCK_COMMENT}`,
    ];
    return asNote(lines.join('\n'));
  }

  end(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#comeBack?.();
    this.user?.pause();
    if (this.user?.saved) emitEvent({ type: 'skipped', time: this.user.saved });
  }

  #skipped(): number {
    return this.user?.clock.shared?.skipped() ?? 0;
  }
}

/** Whether a comment keeps a test off the shared clock. */
export function isDeclaredReal(declaration: Declaration | undefined): boolean {
  return locationsOf(declaration).some(isKeptOnRealTime);
}
