// One async hook turns each timer, request and handle into a job. There is no `destroy` hook, which would make every
// promise slow to collect: a job is asked instead.
import type { AsyncHook } from 'node:async_hooks';
import { Error, Map, Set } from '../../platform/builtins.js';
import { beforeEachCall, type Callable, catchingFaults, forward, peek } from '../../platform/index.js';
import {
  AsyncResource,
  createHook,
  executionAsyncId,
  executionAsyncResource,
  process,
  Server,
  types,
} from '../builtins.js';
import { runnerOf } from '../index.js';
import { isCausedByBody, noteCallbackOf } from './callbacks.js';
import { CompressionJob } from './compression.js';
import { clientRequestJob, HttpJob, type Stage, watchFetches } from './http.js';
import type { Job, Origin } from './job.js';
import { HANDLE_TYPES } from './peers/handles.js';
import { newPeer } from './peers/registry.js';
import { http2Streams } from './peers/socket.js';
import { promiseOrigin, trackPromises } from './promises.js';
import { isLoadersType, isRequestType, RequestJob } from './requests.js';
import { resources, type Tracked, watching } from './resources.js';
import { isSameTrace, sparingLoops } from './timer-loops.js';
import { type TimerInternals, TimerJob } from './timers.js';
import { addonTask, observeCrypto, observeNewModules } from './unseen.js';
import { weakenWaits } from './waits.js';
import { leaveBehind, leftBehind, type Owner, type Work, workOf } from './work.js';

/** Steps in the life of a socket, which are many, and whose own line says no more than that of what led to them. */
const FOLLOW_UPS = new Set(['TCPCONNECTWRAP', 'PIPECONNECTWRAP', 'SHUTDOWNWRAP', 'TCPSERVERWRAP', 'PIPESERVERWRAP']);

const RARE_TYPES = new Set(['PROCESSWRAP', 'WORKER', 'UDPWRAP', 'FSEVENTWRAP']);

/** `fetch` makes its request far below the user's call. */
const FETCH_DEPTH = 40;

type ResourceObserver = (type: string, resource: object, above: Callable) => void;

const traceTimer = sparingLoops<Origin | undefined>(isSameTrace);
const observers = new Map<string, (resource: object) => void>();
let onEachResource: ResourceObserver | undefined;
let initHook: AsyncHook | undefined;
let callbackHook: AsyncHook | undefined;
let stopPromises: (() => void) | undefined;
let isTrackingForGood = false;
let ownerByContext: () => Owner | undefined;
let microtaskLink: Owner['link'] | undefined;
/** A request or a server goes on in ticks, whose stacks have no line of the user's. They take that of the call before. */
let lastCall: { readonly step: number; readonly origin: Origin | undefined; followUps: number } | undefined;

/** Starts recording work, unless it has started. */
export function track(ownerOfContext: () => Owner | undefined, span: 'for good' | 'for now' = 'for good'): void {
  isTrackingForGood ||= span === 'for good';
  if (stopPromises) return;
  if (process.versions['bun'] || process.versions['deno']) {
    throw new Error(
      "The guard, virtual time and forAll() need Node's async hooks, which Bun and Deno lack. Run this on Node.",
    );
  }
  ownerByContext = ownerOfContext;
  watching.currentOwner = () => {
    const owner = ownerByContext();
    const { fallbackOwner } = watching;
    return fallbackOwner && (!owner || (fallbackOwner.takesLeftovers && !owner.isOpen)) ? fallbackOwner : owner;
  };
  stopPromises = trackPromises(watching.currentOwner, runningOrigin);
  if (!initHook) watchFetches(startFetch);
  forward(Server.prototype, 'listen', beforeEachCall(startServer));
  (initHook ??= createHook({ init })).enable();
}

/** Stops the hooks until `track` is called again, if they were only started for now. */
export function stopTracking(): void {
  if (isTrackingForGood) return;
  stopPromises?.();
  initHook?.disable();
  callbackHook?.disable();
  stopPromises = callbackHook = undefined;
}

export function isTracking(): boolean {
  return stopPromises !== undefined;
}

/** This hook runs for every `await` too, so it is on only once there is a callback to look out for. */
export function trackCallbacks(): void {
  callbackHook ??= createHook({ before }).enable();
}

/** Calls `observer` with each new async resource of a type, before its constructor has finished. */
export function observeResources(type: string, observer: (resource: object) => void): void {
  observers.set(type, observer);
}

/** Calls `observer` with each new async resource but promises, before it is recorded. */
export function observeAllResources(observer: ResourceObserver): void {
  onEachResource = observer;
}

/** Records a request that is only now handed to Node's loop, and so has been taken for one that failed to start. */
export function recordLateStart(type: string, request: object): void {
  catchingFaults(() => record(type, request));
}

/** Where the work whose callback is running was started. */
export function runningOrigin(): Origin | undefined {
  const resource = executionAsyncResource();
  return resources.get(resource)?.origin ?? promiseOrigin(resource);
}

/** The owner of the `queueMicrotask` callback that ran last. Node 20 has left its context when it reports a throw. */
export function runningMicrotaskOwner(): Owner | undefined {
  return microtaskLink?.owner;
}

/** Node ends the process if an async hook throws. */
function init(_id: number, type: string, _trigger: number, resource: object): void {
  if (type === 'PROMISE') return;
  observers.get(type)?.(resource);
  if (onEachResource) catchingFaults(() => onEachResource?.(type, resource, init));
  catchingFaults(() => record(type, resource));
}

function record(type: string, resource: object): void {
  const { watcher, currentOwner } = watching;
  if (type === 'Immediate') weakenWaits();
  if (type === 'Timeout' && isServersRound(resource)) return;
  if (watcher?.takesOver(type, resource, init)) return;
  const isTimer = type === 'Timeout' || type === 'Immediate';
  const isJob = isTimer || type === 'ZLIB' || isRequestType(type) || HANDLE_TYPES.has(type);
  if (isJob) weakenWaits();
  // The owner of a microtask answers for its error.
  const running = type === 'Microtask' ? ownerByContext() : currentOwner();
  const owner = running?.work.role === 'loading' && (type === 'Immediate' || isLoadersType(type)) ? undefined : running;
  const mayLast = type === 'Timeout' || HANDLE_TYPES.has(type);
  const call = mayFollowCall(type) ? callJustMade() : undefined;
  if (!owner && !watcher && !mayLast && !call) return;
  const work = workOf(owner);
  // Node makes this one in a tick of its own, whose stack has no line of the user's.
  if (type === 'HTTPCLIENTREQUEST') work?.add(clientRequestJob(resource, runningOrigin()));
  if (type === 'HTTP2STREAM' && watcher) http2Streams.add(resource);
  const trace = isJob && !FOLLOW_UPS.has(type) ? traceOf(type, resource, work) : undefined;
  const origin = trace ?? call ?? runningOrigin();
  if (type === 'TCPWRAP') noteCall(trace);
  const isNews = type !== 'Microtask' && type !== 'Timeout' && !(resource instanceof AsyncResource);
  const job = isJob ? createJob(type, resource, origin) : isNews && watcher ? addonTask(type, origin) : undefined;
  const isOfBody = owner !== undefined && isCausedByBody(owner);
  resources.set(resource, { link: owner?.link, origin, job, isMicrotask: type === 'Microtask', isOfBody });
  if (type === 'Microtask' || (job && needsCallbacks(job, work))) trackCallbacks();
  if (job && isJob && work) work.add(job);
  // Tests may run while a file is still loading, and what that has opened is there for them at once.
  if (job && mayLast && (!owner?.isOpen || owner === watching.fallbackOwner))
    leaveBehind(job, (ownerByContext() ? undefined : origin?.starter) ?? (owner ?? leftBehind).work);
  if (isNews) watcher?.onStart(job);
}

/** A loader's timers are no reason to slow each `await` of the tests to come. */
function needsCallbacks({ onCallback, origin }: Job, work: Work | undefined): boolean {
  return (
    onCallback !== undefined || (work?.role === 'loading' ? Boolean(origin?.userSites.length) : work !== undefined)
  );
}

/** Each HTTP server checks its connections now and then, against a clock in C++. That is no work of a test. */
function isServersRound(timer: object): boolean {
  return (
    Boolean((timer as TimerInternals)._repeat) && peek(peek(timer, '_onTimeout'), 'name') === 'bound checkConnections'
  );
}

/** Where a job is being started. Those that are few, and likely to keep the process alive, are always traced. */
function traceOf(type: string, resource: object, work: Work | undefined): Origin | undefined {
  const isRare = RARE_TYPES.has(type) || (type === 'Timeout' && Boolean((resource as TimerInternals)._repeat));
  if (work && type === 'Timeout')
    return work.withinBudget(isRare) ? traceTimer(resource, () => work.traceJob(init, runningOrigin, true)) : undefined;
  if (work) return work.traceJob(init, runningOrigin, isRare);
  if (type === 'Timeout' || HANDLE_TYPES.has(type)) {
    // Between tests, nearly every timeout is the runner's own.
    const isWorthIt = isRare || type !== 'Timeout' || watching.tracesIdleTimers;
    const trace = isWorthIt ? leftBehind.work.traceJob(init, runningOrigin, isRare) : undefined;
    if (trace || type === 'Timeout') return trace;
  }
  return type === 'Immediate' ? undefined : watching.watcher?.trace(init);
}

/** The first step of a `listen` or a `connect`, which is a look-up if it has a host. */
function mayFollowCall(type: string): boolean {
  return type === 'TickObject' || type === 'GETADDRINFOREQWRAP' || type.endsWith('SERVERWRAP');
}

function noteCall(origin: Origin | undefined): void {
  lastCall = { step: executionAsyncId(), origin, followUps: 2 };
}

function callJustMade(): Origin | undefined {
  return lastCall?.step === executionAsyncId() && lastCall.followUps-- > 0 ? lastCall.origin : undefined;
}

function createJob(type: string, resource: object, origin: Origin | undefined): Job | undefined {
  if (type === 'Timeout' || type === 'Immediate') return new TimerJob(resource as TimerInternals, origin);
  if (type === 'ZLIB') return new CompressionJob(resource, origin);
  if (HANDLE_TYPES.has(type)) return newPeer(resource, origin);
  if (watching.watcher && type.endsWith('REQUEST')) observeCrypto(resource);
  return new RequestJob(type, resource, origin);
}

function startServer(above: Callable): void {
  const owner = watching.currentOwner();
  catchingFaults(() => noteCall((owner?.isOpen ? owner : leftBehind).work.traceJob(above, runningOrigin, true)));
}

function startFetch(stage: () => Stage, detail: string, above: Callable): void {
  const work = workOf(watching.currentOwner());
  work?.add(new HttpJob(stage, detail, work.traceJob(above, runningOrigin, false, FETCH_DEPTH)));
}

function before(): void {
  const resource = executionAsyncResource();
  // Nearly every call is for an `await`, which has no record.
  if (types.isPromise(resource)) {
    microtaskLink = undefined;
    return watching.watcher && observeNewModules();
  }
  const tracked = resources.get(resource);
  microtaskLink = tracked?.isMicrotask ? tracked.link : undefined;
  noteCallbackOf(resource, tracked);
  if (tracked?.job) catchingFaults(() => noteCallback(tracked));
  if (watching.watcher) catchingFaults(() => watching.watcher?.onCallback(resource));
}

function noteCallback({ job, link }: Tracked): void {
  job?.onCallback?.();
  weakenWaits();
  const work = workOf(link?.owner?.owner);
  if (!job || !work) return;
  if (job.onCallback) work.activity++;
  // The runner's timeout and background timers are no sign of life.
  const isTimer = job.due !== undefined;
  if (!isTimer || (job.isReferenced && !runnerOf(job.origin?.caller ?? ''))) work.progress.noteCallback(job);
}
