// What a round changes for one test. A token of `--replay` holds one of these, so its names and meanings stay.

/** A _place_ is one visit of a test to one spot in its code, where something could be late. */
export interface Place {
  readonly spot: string;
  /** Counts from 0. */
  readonly visit: number;
}

export interface Delay extends Place {
  /** In milliseconds. */
  readonly time: number;
}

export interface Variation {
  readonly delays?: readonly Delay[];

  /** Whether the clock stands still between readings, or ticks at each. */
  readonly clock?: 'still' | 'ticking';
  /** Which of the test's timers, counted from 1, fires a millisecond early by the clock. */
  readonly early?: number;
  /** The milliseconds into a second at which the test first reads the time. */
  readonly phase?: number;

  readonly zone?: string;
  /** The local time at which each file starts, as the milliseconds of the same date and time in UTC. */
  readonly moment?: number;

  readonly seed?: number;
  /** What the first random draw at one spot gives, from 0 to 1. */
  readonly draw?: { readonly spot: string; readonly value: number };
  /** How often the test runs in its process, each time with the next seed. */
  readonly repeats?: number;

  readonly isReversed?: boolean;
  /** The only other tests that run. */
  readonly after?: readonly string[];

  /** No test is held. What this one leaves comes in the first or second test after it, or with 0 when it is due. */
  readonly overlap?: number;
  /** The milliseconds into that test at which a timer comes, unless it is due before. */
  readonly landsAt?: number;
  /** The test whose leftover work is meant, if it is not this one. */
  readonly neighbour?: { readonly test: string; readonly delays?: readonly Delay[] };
  /** A port that is in use when it is listened on. */
  readonly port?: number;
}

/** What holds for a whole round, so that all its tests have to agree on it. */
export type Setting = Pick<Variation, 'zone' | 'moment' | 'isReversed' | 'overlap'>;

export function settingOf({ zone, moment, isReversed, overlap }: Variation): Setting {
  return {
    ...(zone && { zone }),
    ...(moment && { moment }),
    ...(isReversed && { isReversed }),
    ...(overlap !== undefined && { overlap }),
  };
}
