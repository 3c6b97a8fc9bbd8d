import { isWanted, levelOf } from '../../guard/report/levels.js';
import type { TestIdentity } from '../../guard/test-listener.js';
import { Map, Set } from '../../runtime/builtins.js';
import { type CallSite, locate, type Location, natives, toPath } from '../../runtime/index.js';
import { findInScope, openScope, type Scope } from '../../scope/scope.js';
import { sharedClock } from '../../time/virtual/running.js';
import { asOwnWork, isOwnWork } from './own-work.js';
import { type Delay, type Failure, type Held, idOf, type Lateness, type Outcome, portablePath } from './plan.js';
import { grantTime } from './time-limits.js';

/** A stack costs time, and a slow test hides its races. So a test is followed for this many, and no further. */
const TRACE_BUDGET = 2000;

/** Something that could be late, just now. */
export interface Chance {
  readonly lateness: Lateness;
  readonly noun: string;
  readonly rank: number;
  /** What tells it from the other things that one line sets off. */
  readonly operation?: string;
  /** The user's frames, innermost first. */
  readonly sites: readonly CallSite[];
}

/** A delay that is taking place. */
export class Holding {
  readonly time: number;
  readonly chance: Chance;
  overtakenBy: { readonly time: number; readonly site: CallSite } | undefined;
  wasJoined = false;
  isOver = false;

  constructor(time: number, chance: Chance) {
    this.time = time;
    this.chance = chance;
  }
}

export const openTests = new Map<Scope, ShakenTest>();

/** The test that the running code works for. Servers and pools outlive tests, and work for the one that is running. */
export function testAtWork(): ShakenTest | undefined {
  if (isOwnWork() || openTests.size === 0) return undefined;
  if (openScope()) return findInScope(openTests);
  const scopes = [...openTests.keys()];
  const innermost = scopes.at(-1) as Scope;
  return scopes.every((scope) => scope.encloses(innermost)) ? openTests.get(innermost) : undefined;
}

/** One try of a test in a round: the spots that it has visited, and the delays that it has had there. */
export class ShakenTest {
  readonly id: string;
  readonly scope: Scope;
  readonly holdings: Holding[] = [];
  /** The tests that were open, or still had something held back, while this one was open. */
  readonly company = new Set<ShakenTest>();
  longestTimer = 0;
  /** Set if a delay has changed more than timing, so that the test's verdict proves nothing. */
  isSpoilt = false;
  readonly #identity: TestIdentity;
  readonly #delays: readonly Delay[];
  readonly #spots = new Map<string, { visits: number; readonly rank: number; isBarred?: true }>();
  readonly #began: number;
  #duration: number | undefined;
  #tracesLeft = TRACE_BUDGET;

  constructor(id: string, identity: TestIdentity, scope: Scope, delays: readonly Delay[]) {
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
    return this.#tracesLeft > 0 && (this.#delays.length === 0 || this.holdings.length < this.#delays.length);
  }

  mayTrace(): boolean {
    return this.#tracesLeft-- > 0;
  }

  /** Counts a visit, and gives the delay that this round has for it, if any. */
  visit(chance: Chance): Holding | undefined {
    const id = this.#spotOf(chance);
    const spot = this.#spots.get(id) ?? { visits: 0, rank: chance.rank };
    this.#spots.set(id, spot);
    const visit = spot.visits++;
    const delay = this.#delays.find((each) => each.spot === id && each.visit === visit);
    if (!delay) return undefined;
    grantTime(delay.time);
    this.holdings.push(new Holding(delay.time, chance));
    return this.holdings.at(-1);
  }

  /** Takes a visited spot out of the search. */
  bar(chance: Chance): void {
    const spot = this.#spots.get(this.#spotOf(chance));
    if (spot) spot.isBarred = true;
  }

  close(): void {
    this.#duration = this.#now() - this.#began;
  }

  outcome(failure: Failure | undefined, alibis: readonly string[]): Outcome {
    const spots = [...this.#spots].filter(([, { isBarred }]) => !isBarred);
    return {
      test: this.id,
      file: idOf(portablePath(this.#identity.file ?? '')),
      name: this.#identity.name,
      level: isWanted('timing-dependent', this.scope) ? levelOf('timing-dependent', this.scope) : 'off',
      duration: this.#duration ?? this.#now() - this.#began,
      longestTimer: this.longestTimer,
      spots: spots.map(([id, { visits, rank }]) => ({ id, visits, rank })),
      held: this.holdings.map((holding) => this.#describe(holding)),
      failure,
      alibis,
    };
  }

  /**
   * Coverage moves code about, so a position has to be mapped to the source. Loading a map would stall the thread, and
   * only that of the test's own file is loaded by now. So other files go by their functions' names.
   */
  #spotOf({ lateness, noun, operation, sites }: Chance): string {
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

  #describe({ chance: { lateness, noun, sites }, time, overtakenBy, wasJoined }: Holding): Held {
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
