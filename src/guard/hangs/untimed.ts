// The user's code that no runner times and no context marks: a file as it loads, a global setup, the teardown of a
// fixture. A thread runs one such stretch at a time, and that owns whatever has no other owner.
import { types } from '../../runtime/builtins.js';
import { liveSitesBelow, shared, shielded, shortPath, toPath } from '../../runtime/index.js';
import { explainHang, type HangReport } from '../../scope/hangs/report.js';
import { workOwner } from '../../scope/scope.js';
import { inFlight } from '../../work/index.js';
import { type OwnerLink, ownerLinks } from '../../work/owner-link.js';
import type { Standby } from '../../work/resources.js';
import type { Role } from '../../work/job.js';
import { type Owner, Work } from '../../work/work.js';
import { atExit } from '../at-exit.js';
import { tally } from '../report/tally.js';
import { noteStep } from './exit-report.js';
import { isSlow, reportAtExit, type SlowStep, stopWatching, watchStep } from './slow-steps.js';

export interface UntimedOptions {
  /** What follows "during", and what follows "left by" if that differs. */
  readonly label: string;
  readonly leaver?: string;
  readonly role: Role;
  readonly realm: typeof globalThis;
  /** What is loading, for the summary of a run in which that fails. */
  readonly what?: string;
  /** Whether it goes on in the context of tests that have ended. */
  readonly takesLeftovers?: boolean;
}

/** Where Node exits for `process.exit` and for an uncaught error. */
const EXITS = /^node:internal\/process\/(?:per_thread|execution)$/;

const state = shared('untimed', () => ({ current: undefined as UntimedRun | undefined }));

export class UntimedRun implements Standby, SlowStep {
  readonly work = new Work();
  readonly owner = this;
  readonly link: OwnerLink<Owner> = ownerLinks.create<Owner>(this);
  readonly bodyEnded = false;
  readonly isUntimed = true;
  readonly label: string;
  readonly takesLeftovers: boolean;
  /** Until it ends. */
  #options: UntimedOptions | undefined;

  /** Ends the one before it. */
  constructor(options: UntimedOptions) {
    state.current?.end();
    this.#options = options;
    this.label = options.label;
    this.takesLeftovers = options.takesLeftovers ?? false;
    this.work.label = options.leaver ?? options.label;
    this.work.role = options.role;
    this.work.keepsWaits = true;
    this.work.begin('teardown');
    inFlight.track(workOwner, 'for now');
    atExit('untimed', reportIfStuck);
    watchStep(this);
    noteStep();
    inFlight.standBy((state.current = this));
  }

  get isOpen(): boolean {
    return this.#options !== undefined;
  }

  report(): HangReport | undefined {
    const realm = this.#options?.realm;
    return realm && shielded(() => explainHang(this, { realm }));
  }

  /** Ends when `result` settles, if that is a promise, and otherwise now. Its caller has to handle a rejection. */
  endAfter<T>(result: T): T {
    const [end, fail] = [(): void => this.end(), (): void => this.end(true)];
    if (types.isPromise(result)) result.then(end, fail);
    else end();
    return result;
  }

  end(hasFailed = false): void {
    const options = this.#options;
    if (!options) return;
    if (hasFailed && options.what) tally({ type: 'failed to load', what: options.what });
    this.#options = state.current = undefined;
    this.link.close();
    inFlight.standBy(undefined);
    stopWatching(this);
    noteStep();
    this.work.handOver(undefined);
  }
}

export function untimedRun(): UntimedRun | undefined {
  return state.current;
}

export function beginUntimed(options: UntimedOptions): UntimedRun | undefined {
  return shielded(() => new UntimedRun(options));
}

/** `what` is the path of a file, or else words for several. */
export function beginLoading(what: string, realm: typeof globalThis, label?: string): UntimedRun | undefined {
  shared('reached', () => tally({ type: 'reached' }));
  const name = shortPath(toPath(what));
  return beginUntimed({
    label: label ?? `the loading of ${name}`,
    leaver: 'a file as it loaded',
    role: 'loading',
    realm,
    what: name,
  });
}

/** An event loop that runs empty shows a hang. A call of `process.exit` does only if a line has long been waiting. */
function reportIfStuck(code: number): void {
  const run = state.current;
  if (!run) return;
  const hasRunEmpty = !liveSitesBelow(reportIfStuck, 20).some((site) => EXITS.test(site.getFileName() ?? ''));
  const report = hasRunEmpty || isSlow(run) ? run.report() : undefined;
  if (report && (hasRunEmpty || report.namesLine)) reportAtExit(run, report);
  else run.end(code !== 0);
}
