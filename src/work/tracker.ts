import type { AsyncHook } from 'node:async_hooks';
import { createHook, Error, executionAsyncResource, Map, process, WeakRef } from '../runtime/builtins.js';
import type { Callable } from '../runtime/call-sites.js';
import { shielded } from '../runtime/faults.js';
import { shared } from '../runtime/shared.js';
import { createStamp } from '../runtime/stamp.js';
import { currentScope } from '../scope/context.js';
import type { Scope } from '../scope/scope.js';
import { HandleJob, isHandleType } from './handles.js';
import { HttpJob, type Stage, stageOfClientRequest, watchFetches } from './http.js';
import type { Origin } from './job.js';
import { promiseOrigin, trackPromises } from './promises.js';
import { CompressionJob, isRequestType, RequestJob } from './requests.js';
import { type TimerInternals, TimerJob } from './timers.js';

/** What is known of an async resource that a scope made. */
interface Tracked {
  readonly scope: Scope;
  readonly origin: Origin | undefined;
  readonly job?: { onCallback(): void };
  readonly isMicrotask?: true;
}

/** Sees every async resource in the thread, whatever its scope. */
export interface ResourceWatcher {
  /** Returns true for a resource that it takes over, and that is then no job of any scope. */
  onInit(type: string, resource: object, above: Callable): boolean;
  onCallback(resource: object): void;
}

const state = shared('tracker', () => ({
  watcher: undefined as ResourceWatcher | undefined,
  initHook: undefined as AsyncHook | undefined,
  callbackHook: undefined as AsyncHook | undefined,
  resources: createStamp<Tracked>(),
  observers: new Map<string, (resource: object) => void>(),
  microtaskScope: undefined as Scope | undefined,
}));

/** Calls `observer` with each new async resource of a type, before its constructor has finished. */
export function observeResources(type: string, observer: (resource: object) => void): void {
  state.observers.set(type, observer);
  trackWork();
}

/** Sets or removes the one watcher, which is there while a virtual clock runs. */
export function watchResources(watcher: ResourceWatcher | undefined): void {
  state.watcher = watcher;
  trackWork();
  trackCallbacks();
}

/** Records where a resource that the watcher took over was started. */
export function setOrigin(resource: object, scope: Scope, origin: Origin): void {
  state.resources.set(resource, { scope, origin });
}

/** Where the work whose callback is running was started. */
export function runningOrigin(): Origin | undefined {
  const resource = executionAsyncResource();
  return state.resources.get(resource)?.origin ?? promiseOrigin(resource);
}

/** The scope of the `queueMicrotask` callback that ran last. Node 20 has left its context when it reports a throw. */
export function runningMicrotaskScope(): Scope | undefined {
  return state.microtaskScope;
}

/** Starts recording each scope's work. There is no `destroy` hook, which would make every promise slow to collect. */
export function trackWork(): void {
  if (state.initHook) return;
  if (process.versions['bun'] || process.versions['deno']) {
    throw new Error(
      "The guard, virtual time and forAll() need Node's async hooks, which Bun and Deno lack. Run this on Node.",
    );
  }
  trackPromises();
  watchFetches(startHttpJob);
  state.initHook = createHook({ init }).enable();
}

/** This hook runs for every `await` too, so it is on only once there is a callback to look out for. */
function trackCallbacks(): void {
  state.callbackHook ??= createHook({ before: () => shielded(before) }).enable();
}

/** Node ends the process if an async hook throws. */
function init(_id: number, type: string, _trigger: number, resource: object): void {
  if (type === 'PROMISE') return;
  state.observers.get(type)?.(resource);
  shielded(() => track(type, resource));
}

function track(type: string, resource: object): void {
  if (state.watcher?.onInit(type, resource, init)) return;
  const scope = currentScope()?.owner;
  if (!scope) return;
  scope.work.hasBegun = true;
  if (type === 'HTTPCLIENTREQUEST') startHttpJob(stageOfClientRequest.bind(undefined, new WeakRef(resource)), init);
  const isTimer = type === 'Timeout' || type === 'Immediate';
  const isJob = isTimer || type === 'ZLIB' || isRequestType(type) || isHandleType(type);
  const origin = (isJob && scope.isOpen && scope.work.traceJob(init)) || runningOrigin();
  if ((isJob && !isTimer) || type === 'Microtask') trackCallbacks();
  if (!isJob || !scope.isOpen) {
    state.resources.set(resource, type === 'Microtask' ? { scope, origin, isMicrotask: true } : { scope, origin });
  } else if (isTimer) {
    scope.work.timersStarted++;
    scope.work.add(new TimerJob(resource as TimerInternals, origin));
    state.resources.set(resource, { scope, origin });
  } else {
    const job = createJob(type, resource, origin);
    scope.work.add(job);
    state.resources.set(resource, { scope, origin, job });
  }
}

function startHttpJob(stage: () => Stage, above: Callable): void {
  const scope = currentScope()?.owner;
  if (scope?.isOpen) scope.work.add(new HttpJob(stage, scope.work.traceJob(above)));
}

function createJob(
  type: string,
  resource: object,
  origin: Origin | undefined,
): RequestJob | HandleJob | CompressionJob {
  if (isRequestType(type)) return new RequestJob(type, resource, origin);
  if (isHandleType(type)) return new HandleJob(type, resource, origin);
  return new CompressionJob(resource, origin, (job) => {
    const scope = currentScope()?.owner;
    if (scope?.isOpen) scope.work.add(job);
  });
}

function before(): void {
  const resource = executionAsyncResource();
  state.watcher?.onCallback(resource);
  const tracked = state.resources.get(resource);
  state.microtaskScope = tracked?.isMicrotask && tracked.scope;
  if (!tracked) return;
  tracked.job?.onCallback();
  if (tracked.job) tracked.scope.owner.work.activity++;
}
