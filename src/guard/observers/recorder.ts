// The observers see the assertions of each library, and this file records what those did in each test. Begin here, then
// read `node-assert.ts`.
import { userCallSite } from '../../node/index.js';
import { currentScope, openScopes, type TrackedScope } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { type PromiseStatus, promiseStatusOf } from '../../node/work/promises.js';
import { Map, Set, WeakSet } from '../../platform/builtins.js';
import {
  type Callable,
  type CallSite,
  captureTrace,
  locate,
  type Location,
  siteKey,
  threadSingleton,
  type Trace,
} from '../../platform/index.js';
import { assertionFailed, type AssertionListener, type EmptyWait, findInScope } from '../../scope/index.js';
import { noteReached } from '../source/source-file.js';
import { watchReads } from './error-reads.js';

/** Finding an assertion's line costs microseconds, so a test that makes more than this many goes unaudited. */
const ASSERTION_BUDGET = 2000;

/** How many of a test's doubtful assertions are kept for the audit. */
const NOTES_KEPT = 20;

/** An assertion site, and the last moment at which it ran. */
export interface Run {
  readonly site: CallSite;
  moment: number;
  /** Whether it passed the last time that it ran during a body. */
  passedInBody?: boolean;
}

/** An assertion that failed. */
export interface FailedAssertion {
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

/** What the assertions of one test have done. */
export class TestRecord {
  readonly scope: TrackedScope;
  /** Those of other tests that are open too are among them: a callback may run in the context of a shared connection. */
  readonly runs = new Set<Run>();
  /** Those that first ran when the body had returned, and not because of teardown. */
  readonly lateRuns = new Set<Run>();
  /** By the site that ran last, so that a retry loop leaves one. */
  readonly failures = new Map<object, FailedAssertion>();
  /** Promises that were themselves the subject of an assertion. */
  readonly checkedPromises: { readonly status: PromiseStatus; readonly trace: Trace }[] = [];
  readonly emptyWaits: EmptyWait[] = [];
  /** For each check that a library has started and will finish later, whether it is still to come. */
  readonly startedChecks: (() => boolean)[] = [];
  budget: number = ASSERTION_BUDGET;
  /** Whether an assertion has gone unrecorded while this test was open. */
  hasGaps = false;
  /** Whether the audit needs the line of each assertion. If not, lines are found only after a failure. */
  readonly needsLines: boolean;
  hasSkippedLines = false;
  readonly #startedBefore = state.started;

  constructor(scope: TrackedScope, needsLines: boolean) {
    this.scope = scope;
    this.needsLines = needsLines;
    state.records.set(scope, this);
  }

  /** Whether no assertion at all has started since the test did, in it or beside it. */
  get isBlank(): boolean {
    return state.started === this.#startedBefore;
  }

  /** The places at which an assertion passed while the body was running. */
  placesPassedInBody(): Location[] {
    return [...this.runs].flatMap((run) => (run.passedInBody && locate(run.site)) || []);
  }

  /** The places at which an assertion has passed only after the body. */
  placesPassedLate(): Location[] {
    return [...this.lateRuns].flatMap((run) => (!this.failures.has(run) && locate(run.site)) || []);
  }

  placesRunSince(moment: number): Location[] {
    return [...this.runs].flatMap((run) => (run.moment > moment && locate(run.site)) || []);
  }

  close(): void {
    for (const failure of this.failures.values()) failure.stopWatching();
    this.failures.clear();
    this.runs.clear();
    this.lateRuns.clear();
    this.startedChecks.length = 0;
    state.records.delete(this.scope);
    if (state.records.size > 0) return;
    state.runs.clear();
    state.lastRun = undefined;
  }
}

const state = threadSingleton('recorder', () => ({
  runs: new Map<string, Run>(),
  /** Of the tests that are open, and under `--observe` of those whose assertions may yet run. */
  records: new Map<TrackedScope, TestRecord>(),
  lastRun: undefined as Run | undefined,
  started: 0,
  /** Counts the assertions whose line was found, to order them against failures. */
  moment: 0,
  delivered: new WeakSet<object>(),
}));

/** How many assertions have run. */
export function currentMoment(): number {
  return state.moment;
}

export function wasDelivered(error: object): boolean {
  return state.delivered.has(error);
}

function runningRecord(): TestRecord | undefined {
  return findInScope(state.records);
}

/** The record of the test whose code is running, or else of the one test that is open. */
function currentRecord(): TestRecord | undefined {
  const own = runningRecord();
  if (own) return own;
  const open = [...state.records.values()].filter(({ scope }) => scope.isOpen);
  return open.length === 1 ? open[0] : undefined;
}

function noteRun(site: CallSite, record: TestRecord | undefined): void {
  const key = siteKey(site);
  let run = state.runs.get(key);
  if (!run) {
    state.runs.set(key, (run = { site, moment: 0 }));
    noteReached(site);
  }
  state.started++;
  run.moment = ++state.moment;
  if (record?.scope.bodyEnded === false) run.passedInBody = true;
  state.lastRun = run;
  // A line that went unrecorded may have been this one.
  const isFirst = record && !record.runs.has(run) && !record.hasGaps && !record.hasSkippedLines;
  if (isFirst && isLate(record)) record.lateRuns.add(run);
  record?.runs.add(run);
  for (const scope of openScopes) state.records.get(scope)?.runs.add(run);
}

function isLate({ scope }: TestRecord): boolean {
  return scope.bodyEnded && inFlight.isCausedByBody(scope);
}

function needsLines(): boolean {
  for (const record of state.records.values()) if (record.needsLines || record.failures.size > 0) return true;
  return false;
}

export const recorder: AssertionListener = {
  ran(above, depth) {
    if (state.records.size === 0) return true;
    const record = currentRecord();
    if (record && !needsLines() && !isLate(record)) {
      state.started++;
      state.lastRun = undefined;
      return (record.hasSkippedLines = true);
    }
    if (record && record.budget-- <= 0 && record.failures.size === 0) return (record.hasGaps = true);
    const site = userCallSite(above, depth);
    if (site) noteRun(site, record);
    return site !== undefined;
  },

  failed(error) {
    const record = currentRecord();
    if (!record) return;
    const afterBody = record.scope.bodyEnded;
    if (state.lastRun && !afterBody) state.lastRun.passedInBody = false;
    const key = state.lastRun ?? error;
    record.failures.get(key)?.stopWatching();
    record.failures.set(key, {
      error,
      moment: state.moment,
      context: runningRecord() ? 'own' : currentScope() ? 'closed' : 'none',
      afterBody,
      origin: inFlight.runningOrigin(),
      ...watchReads(error),
    });
  },

  delivered(error) {
    if (typeof error === 'object' && error !== null) state.delivered.add(error);
  },

  waitedForNothing(wait) {
    const waits = runningRecord()?.emptyWaits;
    if (waits && waits.length < NOTES_KEPT) waits.push(wait);
  },
};

/** Says that a library has started a check, which is worth waiting for while `isPending` holds. */
export function checkStarted(isPending: () => boolean): void {
  runningRecord()?.startedChecks.push(isPending);
}

/** Reports the failure of such a check, which has nothing to do with the assertion that ran last. */
export function startedCheckFailed(error: object): void {
  if ([...(currentRecord()?.failures.values() ?? [])].some((failure) => failure.error === error)) return;
  state.lastRun = undefined;
  assertionFailed(error);
}

/** Says that an assertion is looking at `promise` itself. */
export function promiseChecked(promise: object, above: Callable): void {
  const record = currentRecord();
  if (record && record.checkedPromises.length < NOTES_KEPT)
    record.checkedPromises.push({ status: promiseStatusOf(promise), trace: captureTrace(above) });
}
