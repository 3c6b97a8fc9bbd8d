import type { AssertionListener } from '../scope/assertion-events.js';
import { type CallSite, callSitesIn, isUserSite, locate, siteKey } from '../scope/call-sites.js';
import { currentScope } from '../scope/context.js';
import type { Scope } from '../scope/scope.js';
import { shared } from '../scope/shared.js';
import { type Callable, captureTrace, type Location, type Trace } from '../scope/traces.js';
import { runningOrigin } from '../scope/work/tracker.js';
import { watchReads } from './observers/error-reads.js';
import { openTests, runningTest, soleTest } from './open-tests.js';
import { sourceFile } from './source/source-file.js';

/** Finding an assertion's line costs microseconds, so a test that makes more than this many goes unaudited. */
const ASSERTION_BUDGET = 2000;

/** An assertion site, and the last moment at which it ran. */
interface Run {
  readonly site: CallSite;
  moment: number;
  /** Whether it passed the last time that it ran during a body. */
  heldInBody?: boolean;
}

/** An assertion that failed. */
export interface Failure {
  readonly error: object;
  readonly moment: number;
  /** Whether it came in the context of the test that holds it, rather than of a server or an earlier test. */
  readonly context: 'own' | 'none' | 'closed';
  readonly afterBody: boolean;
  /** Where the promise chain that it failed in was started. */
  readonly origin: Trace | undefined;
  /** Where the error's message has been read since. */
  readonly reads: readonly Trace[];
  stopWatching(): void;
}

/** What the assertions of one open test have done. */
export class TestRecord {
  readonly scope: Scope;
  readonly startMoment: number = state.moment;
  /** By the site that ran last, so that a retry loop leaves one. */
  readonly failures = new Map<Run | undefined, Failure>();
  /** Promises that were themselves the subject of an assertion. */
  readonly checkedPromises: { readonly promise: object; readonly trace: Trace }[] = [];
  budget: number = ASSERTION_BUDGET;
  /** Whether an assertion has gone unrecorded while this test was open. */
  hasGaps = false;
  /** For a body whose assertions all run: their stacks, which are looked into only once one has failed. */
  unplaced: Trace[] | undefined;

  constructor(scope: Scope, isStraight: boolean) {
    this.scope = scope;
    this.unplaced = isStraight ? [] : undefined;
  }

  close(): void {
    this.unplaced = undefined;
    if (this.failures.size > 0) {
      for (const failure of this.failures.values()) failure.stopWatching();
      this.failures.clear();
    }
    if (this.checkedPromises.length > 0) this.checkedPromises.length = 0;
    if (openTests.size > 0 || state.runs.size === 0) return;
    // A call site keeps its function's whole closure alive.
    state.runs.clear();
    state.unmarked.length = 0;
    state.lastRun = undefined;
  }
}

const state = shared('recorder', () => ({
  runs: new Map<string, Run>(),
  unmarked: [] as Run[],
  lastRun: undefined as Run | undefined,
  /** Counts assertions, to order them against failures. */
  moment: 0,
  delivered: new WeakSet<object>(),
}));

export function wasDelivered(error: object): boolean {
  return state.delivered.has(error);
}

/** The record of the test whose code is running, or else of the one test that is open. */
function currentRecord(): TestRecord | undefined {
  return (runningTest() ?? soleTest())?.audit.record;
}

/** Returns false if the user's code is not on the stack. */
function noteRun(trace: Trace, isInBody: boolean): boolean {
  const site = callSitesIn(trace).find(isUserSite);
  if (!site) return false;
  const key = siteKey(site);
  let run = state.runs.get(key);
  if (!run) {
    state.runs.set(key, (run = { site, moment: 0 }));
    state.unmarked.push(run);
  }
  run.moment = ++state.moment;
  if (isInBody) run.heldInBody = true;
  state.lastRun = run;
  return true;
}

function placeEarlierRuns(record: TestRecord | undefined): void {
  if (!record?.unplaced) return;
  for (const trace of record.unplaced) noteRun(trace, true);
  record.unplaced = undefined;
}

export const recorder: AssertionListener = {
  // Sites are recorded for all tests together: a test's callback may well run in the context of a shared connection.
  ran(above, depth) {
    if (openTests.size === 0) return true;
    const record = currentRecord();
    if (record && record.budget-- <= 0 && record.failures.size === 0) return (record.hasGaps = true);
    const trace = captureTrace(above, depth);
    if (record?.unplaced && !record.scope.bodyEnded && openTests.size === 1) return record.unplaced.push(trace) > 0;
    placeEarlierRuns(record);
    return noteRun(trace, record?.scope.bodyEnded === false);
  },

  failed(error) {
    const record = currentRecord();
    if (!record) return;
    placeEarlierRuns(record);
    const afterBody = record.scope.bodyEnded;
    if (state.lastRun && !afterBody) state.lastRun.heldInBody = false;
    record.failures.get(state.lastRun)?.stopWatching();
    record.failures.set(state.lastRun, {
      error,
      moment: state.moment,
      context: runningTest() ? 'own' : currentScope() ? 'closed' : 'none',
      afterBody,
      origin: runningOrigin(),
      ...watchReads(error),
    });
  },

  delivered(error) {
    if (typeof error === 'object' && error !== null) state.delivered.add(error);
  },
};

/** Says that an assertion is looking at `promise` itself. */
export function promiseChecked(promise: object, above: Callable): void {
  const record = currentRecord();
  if (record && record.checkedPromises.length < 20)
    record.checkedPromises.push({ promise, trace: captureTrace(above) });
}

/** Marks the sites that have run in their source files. Mapping them is put off until an audit asks. */
export function markReached(realm: typeof globalThis): void {
  for (let run = state.unmarked.pop(); run; run = state.unmarked.pop()) {
    const location = locate(run.site, realm);
    if (location) sourceFile(location.file)?.markReached(location);
  }
}

/** The places at which an assertion passed while a body was running. */
export function heldInBody(realm: typeof globalThis): Location[] {
  return [...state.runs.values()].flatMap((run) => (run.heldInBody && locate(run.site, realm)) || []);
}

/** The places at which an assertion has run since `moment`. */
export function runsSince(moment: number, realm: typeof globalThis): Location[] {
  return [...state.runs.values()].flatMap((run) => (run.moment > moment && locate(run.site, realm)) || []);
}
