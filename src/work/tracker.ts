// One async hook turns each timer, request and handle into a job. There is no `destroy` hook, which would make every
// promise slow to collect: a job is asked instead.
import type { AsyncHook } from 'node:async_hooks';
import {
  AsyncResource,
  createHook,
  Error,
  executionAsyncResource,
  Map,
  process,
  Set,
  WeakRef,
} from '../runtime/builtins.js';
import { type Callable, shielded } from '../runtime/index.js';
import { CompressionJob } from './compression.js';
import { HttpJob, type Stage, stageOfClientRequest, watchFetches } from './http.js';
import type { Job, Origin } from './job.js';
import { HANDLE_TYPES } from './peers/handles.js';
import { newPeer } from './peers/registry.js';
import { http2Streams } from './peers/socket.js';
import { promiseOrigin, trackPromises } from './promises.js';
import { isRequestType, RequestJob } from './requests.js';
import { resources, watching } from './resources.js';
import { type TimerInternals, TimerJob } from './timers.js';
import { addonTask, overhearCrypto } from './unseen.js';
import type { Owner } from './work.js';

/** Steps in the life of a socket, which are many, and whose own line says no more than that of what led to them. */
const FOLLOW_UPS = new Set(['TCPCONNECTWRAP', 'PIPECONNECTWRAP', 'SHUTDOWNWRAP']);

const observers = new Map<string, (resource: object) => void>();
let initHook: AsyncHook | undefined;
let callbackHook: AsyncHook | undefined;
let microtaskOwner: Owner | undefined;

/** Starts recording work, unless it has started. */
export function track(currentOwner: () => Owner | undefined): void {
  if (initHook) return;
  if (process.versions['bun'] || process.versions['deno']) {
    throw new Error(
      "The guard, virtual time and forAll() need Node's async hooks, which Bun and Deno lack. Run this on Node.",
    );
  }
  watching.currentOwner = currentOwner;
  trackPromises(currentOwner, runningOrigin);
  watchFetches(startFetch);
  initHook = createHook({ init }).enable();
}

/** This hook runs for every `await` too, so it is on only once there is a callback to look out for. */
export function trackCallbacks(): void {
  callbackHook ??= createHook({ before: () => shielded(before) }).enable();
}

/** Calls `observer` with each new async resource of a type, before its constructor has finished. */
export function observeResources(type: string, observer: (resource: object) => void): void {
  observers.set(type, observer);
}

/** Where the work whose callback is running was started. */
export function runningOrigin(): Origin | undefined {
  const resource = executionAsyncResource();
  return resources.get(resource)?.origin ?? promiseOrigin(resource);
}

/** The owner of the `queueMicrotask` callback that ran last. Node 20 has left its context when it reports a throw. */
export function runningMicrotaskOwner(): Owner | undefined {
  return microtaskOwner;
}

/** Node ends the process if an async hook throws. */
function init(_id: number, type: string, _trigger: number, resource: object): void {
  if (type === 'PROMISE') return;
  observers.get(type)?.(resource);
  shielded(() => record(type, resource));
}

function record(type: string, resource: object): void {
  const { watcher, currentOwner } = watching;
  if (watcher?.takesOver(type, resource, init)) return;
  const owner = currentOwner();
  if (!owner && !watcher) return;
  const work = owner?.isOpen ? owner.work : undefined;
  // Node makes this one in a tick of its own, whose stack has no line of the user's.
  if (type === 'HTTPCLIENTREQUEST')
    work?.add(new HttpJob(stageOfClientRequest.bind(undefined, new WeakRef(resource)), runningOrigin()));
  if (type === 'HTTP2STREAM' && watcher) http2Streams.add(resource);

  const isTimer = type === 'Timeout' || type === 'Immediate';
  const isJob = isTimer || type === 'ZLIB' || isRequestType(type) || HANDLE_TYPES.has(type);
  const trace =
    isJob && !FOLLOW_UPS.has(type)
      ? work
        ? work.traceJob(init, runningOrigin)
        : isTimer
          ? undefined
          : watcher?.trace(init)
      : undefined;
  const origin = trace ?? runningOrigin();
  const isNews = type !== 'Microtask' && type !== 'Timeout' && !(resource instanceof AsyncResource);
  const job = isJob ? createJob(type, resource, origin) : isNews && watcher ? addonTask(type, origin) : undefined;
  resources.set(resource, { owner, origin, job, isMicrotask: type === 'Microtask' });
  if (job?.onCallback || type === 'Microtask') trackCallbacks();
  if (job && isJob) work?.add(job);
  if (isNews) watcher?.onStart(job);
}

function createJob(type: string, resource: object, origin: Origin | undefined): Job | undefined {
  if (type === 'Timeout' || type === 'Immediate') return new TimerJob(resource as TimerInternals, origin);
  if (type === 'ZLIB') return new CompressionJob(resource, origin);
  if (HANDLE_TYPES.has(type)) return newPeer(resource, origin);
  if (watching.watcher && type.endsWith('REQUEST')) overhearCrypto(resource);
  return new RequestJob(type, resource, origin);
}

function startFetch(stage: () => Stage, above: Callable): void {
  const owner = watching.currentOwner();
  if (owner?.isOpen) owner.work.add(new HttpJob(stage, owner.work.traceJob(above, runningOrigin)));
}

function before(): void {
  const resource = executionAsyncResource();
  const { owner, job, isMicrotask } = resources.get(resource) ?? {};
  microtaskOwner = isMicrotask ? owner : undefined;
  job?.onCallback?.();
  if (job?.onCallback && owner) owner.owner.work.activity++;
  watching.watcher?.onCallback(resource);
}
