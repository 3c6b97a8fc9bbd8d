import type { Timeout } from '../node/clock/node-timeout.js';
import { natives, toPath } from '../node/index.js';
import { openScope } from '../node/scope/tracked-scope.js';
import type { Owner } from '../node/work/work.js';
import { Map } from '../platform/builtins.js';
import { type CallSite, locate, type Location } from '../platform/index.js';
import { grantTime } from './delays/time-limits.js';
import { asOwnWork } from './own-work.js';
import { currentPlan, idOf, type Lateness, portablePath } from './plan.js';
import type { Delay } from './variation.js';

/** A stack costs time, and a slow test hides its races. So a step is followed for this many, and no further. */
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
  /** Those to show in their place, if others say more. */
  readonly shownSites?: readonly CallSite[] | undefined;
  readonly isRare?: boolean;
}

/** A delay that is taking place. */
export class ActiveDelay {
  readonly delay: Delay;
  readonly point: DelayPoint;
  readonly step: ShakenStep;
  readonly began = natives.now();
  overtakenBy: { readonly time: number; readonly site: CallSite } | undefined;
  wasJoined = false;
  outlastedBody = false;
  isOver = false;
  /** Ends it within a millisecond. */
  cutShort: (() => void) | undefined;

  constructor(delay: Delay, point: DelayPoint, step: ShakenStep) {
    this.delay = delay;
    this.point = point;
    this.step = step;
  }

  get time(): number {
    return this.delay.time;
  }
}

export interface VisitedSpot {
  visits: number;
  readonly point: DelayPoint;
  isBarred?: true;
}

/** A test, or a hook that prepares its suite: the spots that it has visited, and the delays that it has had there. */
export class ShakenStep {
  readonly owner: Pick<Owner, 'isOpen' | 'bodyEnded'>;
  /** Its own line, for work that leads to no other. */
  readonly sites: readonly CallSite[];
  readonly spots = new Map<string, VisitedSpot>();
  readonly activeDelays: ActiveDelay[] = [];
  /** Those that may still be pending, with the frames that have started them. */
  readonly timers = new Map<Timeout, readonly CallSite[]>();
  longestTimer = 0;
  /** Whether one of its timers has fired after its body had ended. */
  hasLateTimer = false;
  /** Set if a delay has changed more than timing, so that the test's verdict proves nothing. */
  isInvalid = false;
  /** A hook and a test may hear from the same socket or worker, and neither is to get the other's delay. */
  isHook = false;
  onDelay: ((delay: ActiveDelay) => void) | undefined;
  readonly #scripts: readonly string[];
  readonly #delays: readonly Delay[];
  #tracesLeft = TRACE_BUDGET;

  /** `scripts` are the files in which it is written. */
  constructor(
    owner: ShakenStep['owner'],
    sites: readonly CallSite[],
    scripts: readonly string[],
    delays: readonly Delay[],
  ) {
    this.owner = owner;
    this.sites = sites;
    this.#scripts = scripts;
    this.#delays = delays;
  }

  /** On a virtual clock of its own, no timer is ever late. */
  get hasExactTime(): boolean {
    const clock = openScope()?.clock;
    return clock !== undefined && !clock.shared;
  }

  readonly isOwnSite = (site: CallSite): boolean => this.#scripts.includes(site.script);

  /** Once its delays have all begun, only its timers are of interest, as what a delay may outlast. */
  get needsPlaces(): boolean {
    return this.#tracesLeft > 0 && (!currentPlan().tests || this.activeDelays.length < this.#delays.length);
  }

  mayTrace(): boolean {
    return this.#tracesLeft-- > 0;
  }

  /** Counts a visit, and gives the delay that this round has for it, if any. */
  visit(point: DelayPoint): ActiveDelay | undefined {
    if (currentPlan().tests && this.#delays.length === 0) return undefined;
    const id = this.#spotOf(point);
    const spot = this.spots.get(id) ?? { visits: 0, point };
    this.spots.set(id, spot);
    const visit = spot.visits++;
    const delay = this.#delays.find((each) => each.spot === id && each.visit === visit);
    if (!delay) return undefined;
    grantTime(delay.time);
    const active = new ActiveDelay(delay, point, this);
    this.activeDelays.push(active);
    this.onDelay?.(active);
    return active;
  }

  /** Takes a visited spot out of the search. */
  bar(point: DelayPoint): void {
    const spot = this.spots.get(this.#spotOf(point));
    if (spot) spot.isBarred = true;
  }

  /**
   * Coverage moves code about, so a position has to be mapped to the source. Loading a map would stall the thread, and
   * only that of the test's own file is loaded by now. So other files go by their functions' names.
   */
  spotAt(sites: readonly CallSite[], ...what: unknown[]): string {
    const [innermost] = sites;
    const lines = asOwnWork(() => this.#ownSites(sites).map((site) => locate(site)?.line));
    const script = innermost && portablePath(toPath(innermost.script));
    return idOf([...what, script, innermost?.functionName, ...lines].join());
  }

  /** The innermost of `sites`, and the lines of its own that led there. */
  linesOf(sites: readonly CallSite[]): Location[] {
    const own = sites.some(this.isOwnSite) ? this.#ownSites(sites) : this.sites;
    return locationsAt([...sites.slice(0, 1), ...own]);
  }

  #spotOf({ lateness, noun, operation, sites }: DelayPoint): string {
    return this.spotAt(sites, lateness, noun, operation, ...(this.isHook ? ['hook'] : []));
  }

  /** The innermost and the outermost frame in its own file. */
  #ownSites(sites: readonly CallSite[]): CallSite[] {
    const own = sites.filter(this.isOwnSite);
    return own.filter((_site, index) => index === 0 || index === own.length - 1);
  }
}

/** One for each line. */
export function locationsAt(sites: readonly CallSite[]): Location[] {
  const located = sites.flatMap((site) => locate(site) ?? []).map(({ file, line, column }) => ({ file, line, column }));
  return located.filter(
    (one, index) => located.findIndex(({ file, line }) => file === one.file && line === one.line) === index,
  );
}
