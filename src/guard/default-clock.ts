// `--clock virtual` for one test or hook: whether it is on the shared clock, and what to say of that.
import { Set } from '../runtime/builtins.js';
import { formatLocation, hasFakeTimers, type Location, showTime, tracedFrames } from '../runtime/index.js';
import type { Scope } from '../scope/scope.js';
import { keepOffSharedClock, Share } from '../time/shared-time.js';
import { unmovedUses } from '../time/unmoved.js';
import { inFlight } from '../work/index.js';
import { tally } from './report/tally.js';
import { isKeptOnRealTime, REAL_CLOCK_COMMENT } from './source/clock-comments.js';

const FILE_TIMES = /\b(?:[amc]|birth)time(?:Ms|Ns)?\b/;

export interface DefaultClockOptions {
  readonly realm: typeof globalThis;
  /** Whether it has opted out by an option. */
  readonly isReal: boolean;
  /** The calls that registered it. */
  readonly places: readonly Location[];
}

export class DefaultClock {
  /** There is none if it has opted out. */
  readonly share: Share | undefined;
  readonly #realm: typeof globalThis;
  readonly #comeBack: (() => void) | undefined;
  readonly #skippedBefore: number;
  #hasEnded = false;

  constructor({ realm, isReal, places }: DefaultClockOptions) {
    this.#realm = realm;
    if (isReal || places.some(isKeptOnRealTime)) this.#comeBack = keepOffSharedClock();
    else this.share = new Share(realm);
    this.#skippedBefore = this.#skipped();
  }

  /** What to add to a failure. `code` is the text of the test. */
  failureNote(scope?: Scope, code = ''): string | undefined {
    const skipped = this.#skipped() - this.#skippedBefore;
    if (!this.share || this.share.startedOnFakes || (skipped === 0 && hasFakeTimers(this.#realm))) return undefined;
    const { clock, started } = this.share;
    const unmoved = new Set([
      ...[...unmovedUses([clock, scope])].map(([name, trace]) => {
        const [frame] = tracedFrames(trace);
        return frame ? `${name} from ${formatLocation(frame)}` : name;
      }),
      ...(inFlight.hasHeardFromOutside(started) ? ['a server in another process'] : []),
      ...(FILE_TIMES.test(code) ? ['the times of files'] : []),
    ]);
    const amount = skipped > 0 ? `, which skipped ${showTime(skipped)}` : '';
    return [
      `\n\n[whenready] This ran on virtual time${amount}.`,
      ...(unmoved.size > 0 ? [`It used what that clock cannot move: ${[...unmoved].join('; ')}.`] : []),
      `To opt out, and run it on real time, put this comment above the test or its suite: ${REAL_CLOCK_COMMENT}`,
    ].join('\n');
  }

  end(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#comeBack?.();
    this.share?.pause();
    if (this.share?.saved) tally({ type: 'skipped', time: this.share.saved });
  }

  #skipped(): number {
    return this.share?.clock.shared?.skipped() ?? 0;
  }
}
