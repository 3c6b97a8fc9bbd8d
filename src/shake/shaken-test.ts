import { isWanted, levelOf } from '../guard/levels.js';
import type { TestIdentity } from '../guard/test-listener.js';
import { sharedClock } from '../node/clock/running.js';
import { natives, toPath } from '../node/index.js';
import { openScope, type TrackedScope } from '../node/scope/tracked-scope.js';
import { Map, Set } from '../platform/builtins.js';
import { type CallSite, locate, type Location } from '../platform/index.js';
import { findInScope } from '../scope/index.js';
import { asOwnWork, isOwnWork } from './own-work.js';
import {
  type AppliedDelay,
  type Delay,
  type FailureSummary,
  idOf,
  type Lateness,
  portablePath,
  type TestResult,
} from './plan.js';
import { grantTime } from './time-limits.js';

/** A stack costs time, and a slow test hides its races. So a test is followed for this many, and no further. */
const TRACE_BUDGET = 2000;

/** Something that could be late, just now. */
export interface DelayPoint {
  readonly lateness: Lateness;
  readonly noun: string;
  readonly rank: number;
  /** What tells it from the other things that one line sets off. */
  readonly operation?: string;
  /** The user's frames, innermost first. */
  readonly sites: readonly CallSite[];
}

/** A delay that is taking place. */
export class ActiveDelay {
  readonly time: number;
  readonly point: DelayPoint;
  overtakenBy: { readonly time: number; readonly site: CallSite } | undefined;
  wasJoined = false;
  isOver = false;

  constructor(time: number, point: DelayPoint) {
    this.time = time;
    this.point = point;
  }
}

export const openTests = new Map<TrackedScope, ShakenTest>();

/** The test that the running code works for. Servers and pools outlive tests, and work for the one that is running. */
export function testAtWork(): ShakenTest | undefined {
  if (isOwnWork() || openTests.size === 0) return undefined;
  if (openScope()) return findInScope(openTests);
  const scopes = [...openTests.keys()];
  const innermost = scopes.at(-1) as TrackedScope;
  return scopes.every((scope) => scope.encloses(innermost)) ? openTests.get(innermost) : undefined;
}

/** One try of a test in a round: the spots that it has visited, and the delays that it has had there. */
export class ShakenTest {
  readonly id: string;
  readonly scope: TrackedScope;
  readonly activeDelays: ActiveDelay[] = [];
  /** The tests that were open, or still had something delayed, while this one was open. */
  readonly neighbours = new Set<ShakenTest>();
  longestTimer = 0;
  /** Set if a delay has changed more than timing, so that the test's verdict proves nothing. */
  isInvalid = false;
  readonly #identity: TestIdentity;
  readonly #delays: readonly Delay[];
  readonly #spots = new Map<string, { visits: number; readonly rank: number; isBarred?: true }>();
  readonly #began: number;
  #duration: number | undefined;
  #tracesLeft = TRACE_BUDGET;

  constructor(id: string, identity: TestIdentity, scope: TrackedScope, delays: readonly Delay[]) {
    this.id = id;
    this.scope = scope;
    this.#identity = identity;
    this.#delays = delays;
    this.#began = this.#now();
  }

  /** Its own line, for work that leads to no other. */
  get sites(): readonly CallSite[] {
    return this.#identity.declaration.sites.slice(0, 1);
  }

  /** On a virtual clock of its own, no timer is ever late. */
  get hasExactTime(): boolean {
    const clock = (openScope() ?? this.scope).clock;
    return clock !== undefined && !clock.shared;
  }

  /** Whether `site` is in a file in which the test is written. */
  readonly isOwnSite = (site: CallSite): boolean =>
    this.#identity.declaration.sites.some(({ script }) => script === site.script);

  /** Once its delays have all begun, only its timers are of interest, as what a delay may outlast. */
  get needsPlaces(): boolean {
    return this.#tracesLeft > 0 && (this.#delays.length === 0 || this.activeDelays.length < this.#delays.length);
  }

  mayTrace(): boolean {
    return this.#tracesLeft-- > 0;
  }

  /** Counts a visit, and gives the delay that this round has for it, if any. */
  visit(point: DelayPoint): ActiveDelay | undefined {
    const id = this.#spotOf(point);
    const spot = this.#spots.get(id) ?? { visits: 0, rank: point.rank };
    this.#spots.set(id, spot);
    const visit = spot.visits++;
    const delay = this.#delays.find((each) => each.spot === id && each.visit === visit);
    if (!delay) return undefined;
    grantTime(delay.time);
    this.activeDelays.push(new ActiveDelay(delay.time, point));
    return this.activeDelays.at(-1);
  }

  /** Takes a visited spot out of the search. */
  bar(point: DelayPoint): void {
    const spot = this.#spots.get(this.#spotOf(point));
    if (spot) spot.isBarred = true;
  }

  close(): void {
    this.#duration = this.#now() - this.#began;
  }

  result(failure: FailureSummary | undefined, otherSuspects: readonly string[]): TestResult {
    const { name, titles, file, mainScript = file } = this.#identity;
    const spots = [...this.#spots].filter(([, { isBarred }]) => !isBarred);
    return {
      test: this.id,
      file: idOf(portablePath(mainScript ?? '')),
      names: { name, titles, file },
      level: isWanted('timing-dependent', this.scope) ? levelOf('timing-dependent', this.scope) : 'off',
      duration: this.#duration ?? this.#now() - this.#began,
      longestTimer: this.longestTimer,
      spots: spots.map(([id, { visits, rank }]) => ({ id, visits, rank })),
      applied: this.activeDelays.map((delay) => this.#describe(delay)),
      failure,
      otherSuspects,
    };
  }

  /**
   * Coverage moves code about, so a position has to be mapped to the source. Loading a map would stall the thread, and
   * only that of the test's own file is loaded by now. So other files go by their functions' names.
   */
  #spotOf({ lateness, noun, operation, sites }: DelayPoint): string {
    const [innermost] = sites;
    const lines = asOwnWork(() => this.#ownSites(sites).map((site) => locate(site)?.line));
    const script = innermost && portablePath(toPath(innermost.script));
    return idOf([lateness, noun, operation, script, innermost?.functionName, ...lines].join());
  }

  #now(): number {
    return natives.now() + (sharedClock()?.shared?.skipped() ?? 0);
  }

  /** The innermost and the outermost frame in the test's own file. */
  #ownSites(sites: readonly CallSite[]): CallSite[] {
    const own = sites.filter(this.isOwnSite);
    return own.filter((_site, index) => index === 0 || index === own.length - 1);
  }

  #describe({ point: { lateness, noun, sites }, time, overtakenBy, wasJoined }: ActiveDelay): AppliedDelay {
    const own = sites.some(this.isOwnSite) ? this.#ownSites(sites) : this.sites;
    const located = [...sites.slice(0, 1), ...own].flatMap((site) => locationOf(site) ?? []);
    const isFirstOfLine = (one: Location, index: number): boolean =>
      located.findIndex(({ file, line }) => file === one.file && line === one.line) === index;
    const location = overtakenBy && locationOf(overtakenBy.site);
    return {
      lateness,
      noun,
      time,
      wasJoined,
      lines: located.filter(isFirstOfLine),
      overtakenBy: location && { time: overtakenBy.time, location },
    };
  }
}

function locationOf(site: CallSite): Location | undefined {
  const frame = locate(site);
  return frame && { file: frame.file, line: frame.line, column: frame.column };
}
