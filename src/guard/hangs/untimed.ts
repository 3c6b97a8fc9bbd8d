// The user's code that no runner times and no context marks: a file as it loads, a global setup, the teardown of a
// fixture. A thread runs one such stretch at a time, and that owns whatever has no other owner.
import { types } from '../../node/builtins.js';
import { explainHang, type HangReport } from '../../node/hangs/report.js';
import { liveSitesBelow, toPath } from '../../node/index.js';
import { workOwner } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import type { Role } from '../../node/work/job.js';
import type { FallbackOwner } from '../../node/work/resources.js';
import { type Owner, Work } from '../../node/work/work.js';
import { catchingFaults, shortPath, threadSingleton } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import { type OwnerLink, ownerLinks } from '../../scope/index.js';
import { atExit } from '../at-exit.js';
import { noteStep } from './exit-report.js';
import { isSlow, reportAtExit, type SlowStep, stopWatching, watchStep } from './slow-steps.js';

export interface UntimedOptions {
  /** What follows "during", and what follows "left by" if that differs. */
  readonly label: string;
  readonly leaver?: string;
  readonly role: Role;
  readonly isGlobal?: boolean;
  readonly realm: typeof globalThis;
  /** What is loading, for the summary of a run in which that fails. */
  readonly what?: string;
  /** Whether it goes on in the context of tests that have ended. */
  readonly takesLeftovers?: boolean;
}

/** Where Node exits for `process.exit` and for an uncaught error. */
const EXITS = /^node:internal\/process\/(?:per_thread|execution)$/;

const state = threadSingleton('untimed', () => ({ current: undefined as UntimedRun | undefined }));

export class UntimedRun implements FallbackOwner, SlowStep {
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
    this.work.isGlobal = options.isGlobal ?? false;
    this.work.keepsWaits = true;
    this.work.begin('teardown');
    inFlight.track(workOwner, 'for now');
    atExit('untimed', reportIfStuck);
    watchStep(this);
    noteStep();
    inFlight.setFallbackOwner((state.current = this));
  }

  get isOpen(): boolean {
    return this.#options !== undefined;
  }

  report(): HangReport | undefined {
    const realm = this.#options?.realm;
    return realm && catchingFaults(() => explainHang(this, { realm }));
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
    if (hasFailed && options.what) emitEvent({ type: 'failed to load', what: options.what });
    this.#options = state.current = undefined;
    this.link.close();
    inFlight.setFallbackOwner(undefined);
    stopWatching(this);
    noteStep();
    this.work.handOver(undefined);
  }
}

export function untimedRun(): UntimedRun | undefined {
  return state.current;
}

export function beginUntimed(options: UntimedOptions): UntimedRun | undefined {
  return catchingFaults(() => new UntimedRun(options));
}

/** `what` is the path of a file, or else words for several. */
export function beginLoading(what: string, realm: typeof globalThis, label?: string): UntimedRun | undefined {
  threadSingleton('reached', () => emitEvent({ type: 'reached' }));
  const name = shortPath(toPath(what));
  return beginUntimed({
    label: label ?? `the loading of ${name}`,
    leaver: 'a file as it loaded',
    role: 'loading',
    realm,
    what: toPath(what),
  });
}

/** An event loop that runs empty shows a hang. A call of `process.exit` does only if a line has long been waiting. */
function reportIfStuck(code: number): void {
  const run = state.current;
  if (!run) return;
  const hasRunEmpty = !liveSitesBelow(reportIfStuck, 20).some((site) => EXITS.test(site.getFileName() ?? ''));
  const report = hasRunEmpty || isSlow(run) ? run.report() : undefined;
  if (report && (hasRunEmpty || report.location)) reportAtExit(run, report);
  else run.end(code !== 0);
}
