// What a test is waiting for. Begin here: a runner's timeout, a signal, our own time limits and a virtual clock all report
// through this folder.
import { Math } from '../../platform/builtins.js';
import { formatLocation, type Location, placeOf, showTime, tracedFrames } from '../../platform/index.js';
import { natives } from '../index.js';
import { pendingJobs } from '../scope/settle.js';
import { openScopes, type TrackedScope } from '../scope/tracked-scope.js';
import type { Job } from '../work/job.js';
import { tracesAll } from '../work/trace-all.js';
import { JOB_TRACE_BUDGET, leftBehind, type Owner, type Work } from '../work/work.js';
import { likelyCause, wasBusy } from './causes.js';
import { listJobs, MOST_LINES, safeCodeAt } from './job-list.js';
import { leaverOf } from './leavers.js';
import { waitingLines } from './waiting-lines.js';

export interface HangOptions {
  readonly realm: typeof globalThis;
  /** A cause that the caller knows of, and the lines that go with it. */
  readonly cause?: { readonly text: string; readonly places: readonly Location[] } | undefined;
  /** The step, if the message is not about it already. */
  readonly where?: string | undefined;
  /** A line that the message has named already. */
  readonly named?: Location | undefined;
}

export interface HangReport {
  readonly text: string;
  /** The first line of the user's that waits, or that started what is in flight. */
  readonly location: Location | undefined;
}

/** The work of `owner`, and of the scopes that are open inside it. */
export function worksOf(owner: Owner): Work[] {
  const inner = [...openScopes].filter(
    (scope) => scope !== owner && (owner as Partial<TrackedScope>).encloses?.(scope),
  );
  return [owner.work, ...inner.map(({ work }) => work)];
}

/** Whether `owner` is on a virtual clock of its own or has one inside it. That gives a report of its own, with its timers. */
export function hasVirtualClock(owner: Owner): boolean {
  return [...openScopes].some(
    (scope) => scope.clock && !scope.clock.shared && (owner as Partial<TrackedScope>).encloses?.(scope),
  );
}

/** The report on a step that has not ended. */
export function explainHang(owner: Owner, { realm, cause, named, where }: HangOptions): HangReport {
  const works = worksOf(owner);
  const { scripts, role } = owner.work;
  const { own, others, hasTestsLine } = waitingLines(works);
  const isNew = ({ file, line }: Location): boolean => file !== named?.file || line !== named.line;
  const jobs = wakers(
    works.flatMap((work) => pendingJobs({ work }).filter((job) => role === 'test' || !isNodesTimer(job))),
  );

  const shared = jobs.length > 0 ? [] : sharedJobs();
  const reason = likelyCause(owner.work, jobs, own, realm);
  const waiting = table(own.filter(isNew));
  const lines = [
    `${where ? `In ${where}, it` : 'It'} ${headline(owner.work, jobs.length, shared.length)}${waiting.length > 0 ? ':' : '.'}`,
    ...waiting,
    ...section('Code that it started is waiting too:', table(others.filter(isNew))),
    ...section('In flight:', listJobs(jobs, scripts.length > 0 ? { scripts } : {})),
    ...section('Open from before, and so perhaps what it waits for:', listJobs(shared, { ownerOf: leaverOf, most: 3 })),
    ...lastActivity(owner.work),
    ...(cause ? [`Likely cause: ${cause.text}`, ...table(cause.places)] : []),
    ...(reason ? [`${cause ? 'Also' : 'Likely cause'}: ${reason}`] : []),
    ...untraced(works, role === 'test' || role === 'hook' ? !hasTestsLine && !cause && !named : own.length === 0),
  ];
  const places = [...own, ...others, ...(cause?.places ?? []), ...jobs.flatMap(({ origin }) => tracedFrames(origin))];
  return { text: lines.join('\n'), location: places[0] && placeOf(places[0]) };
}

function headline({ progress, role }: Work, jobs: number, shared: number): string {
  const now = natives.now();
  if (wasBusy(progress)) return `has been running for ${showTime(now - progress.began)}`;
  const waited = `has been waiting for ${showTime(now - (jobs > 0 ? progress.began : (progress.last?.at ?? progress.began)))}`;
  if (jobs > 0) return waited;
  if (role === 'loading') return `${waited}, and has no timer, request or connection in flight`;
  return `${waited}, and nothing ${shared > 0 ? 'that it started ' : ''}is in flight that could wake it`;
}

/** Outside a test, a timer that only Node's code or ours has started is a runner's. */
function isNodesTimer({ due, origin }: Job): boolean {
  return due !== undefined && origin !== undefined && origin.caller === undefined && origin.userSites.length === 0;
}

/** Background timers, and the writes and sockets of a request, would bury what matters. */
function wakers(jobs: readonly Job[]): Job[] {
  const requests = jobs.filter(({ kind, detail }) => kind === 'exchange' && detail);
  const isOfRequest = ({ type }: Job): boolean => requests.length > 0 && (type === 'socket' || type === 'write');
  const referenced = jobs.filter((job) => job.isReferenced && !isOfRequest(job));
  return requests.length + referenced.length > 0
    ? [...requests, ...referenced]
    : jobs.filter(({ origin }) => origin?.caller && origin.userSites.length);
}

/** What hooks and earlier tests have left open, such as a connection in a pool. */
function sharedJobs(): Job[] {
  return pendingJobs(leftBehind).filter(
    (job) => job.kind === 'peer' && job.type !== 'server' && job.isReferenced && job.origin?.userSites.length,
  );
}

function lastActivity({ progress: { last, began } }: Work): string[] {
  if (!last) return [];
  const [frame] = tracedFrames(last.job.origin);
  const what = last.job.kind === 'timeout' || last.job.due !== undefined ? 'a timer' : last.job.name;
  return [`Last activity: at ${showTime(last.at - began)}, ${what}${frame ? ` from ${formatLocation(frame)}` : ''}.`];
}

function untraced(works: readonly Work[], hasNoLine: boolean): string[] {
  const isOver = works.some(({ isOverBudget }) => isOverBudget);
  if (tracesAll() || (!isOver && !hasNoLine)) return [];
  const gap = isOver
    ? `Only its first ${JOB_TRACE_BUDGET} timers and operations were traced, so lines may be missing or inexact.`
    : `No line of ${works[0]?.role === 'test' ? 'the test' : 'its own'} was seen to wait.`;
  return [
    `${gap} To trace everything, run ${works[0]?.role === 'test' ? 'this test' : 'it'} again with WHENREADY_TRACE=all in the environment.`,
  ];
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [heading, ...lines] : [];
}

/** The innermost lines say where it waits, and the last which line of the test that is. */
export function withinLimit<T extends Location>(frames: readonly T[]): T[] {
  return frames.length > MOST_LINES ? [...frames.slice(0, MOST_LINES - 2), ...frames.slice(-2)] : [...frames];
}

function table(frames: readonly Location[]): string[] {
  const shown = withinLimit(frames);
  const width = Math.max(0, ...shown.map((frame) => formatLocation(frame).length));
  return shown.map((frame) => `  ${formatLocation(frame).padEnd(width)}  ${safeCodeAt(frame)}`.trimEnd());
}
