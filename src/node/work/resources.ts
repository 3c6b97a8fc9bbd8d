// What is known of each async resource, and who is told of new ones.
import { type Callable, createStamp, type Trace } from '../../platform/index.js';
import { natives } from '../index.js';
import { isCausedByBody, type Source } from './callbacks.js';
import type { Job, Origin } from './job.js';
import { type Owner, workOf } from './work.js';

export interface Tracked extends Source {
  readonly origin?: Origin | undefined;
  readonly isMicrotask?: boolean;
}

/** Sees all the work of the thread, whoever owns it. */
export interface WorkWatcher {
  /** Whether it takes over a new resource, which is then no job at all. */
  takesOver(type: string, resource: object, above: Callable): boolean;
  /** Records where work that has no owner is being started. */
  trace(above: Callable): Trace | undefined;
  /** The running code has started something. */
  onStart(job?: Job): void;
  /** Something has happened that may concern anyone. */
  onActivity(job?: Job): void;
  onCallback(resource: object): void;
  /** For a timer that the watcher fires in Node's place: the real time at which it would if nothing were skipped. */
  dueOf(timer: object): number | undefined;
}

export interface FallbackOwner extends Owner {
  /** Whether it also stands in for owners that have closed. */
  readonly takesLeftovers: boolean;
}

export const resources = createStamp<Tracked>();

export const watching: {
  /** The owner of the running code. */
  currentOwner: () => Owner | undefined;
  /** Stands in for code that has no owner, while a file loads or a global setup runs. */
  fallbackOwner?: FallbackOwner | undefined;
  /** Whether timeouts that have no open owner are traced: while a file loads, and once its tests have ended. */
  tracesIdleTimers?: boolean;
  /** There is one while a virtual clock runs. */
  watcher?: WorkWatcher | undefined;
} = { currentOwner: () => undefined };

/** Runs `body`, which is ours, so that a fallbackOwner does not take it for the user's. */
export function withoutFallbackOwner(body: () => void): void {
  const { fallbackOwner } = watching;
  watching.fallbackOwner = undefined;
  try {
    body();
  } finally {
    watching.fallbackOwner = fallbackOwner;
  }
}

/** Adds `job` to the work of the running code's owner. */
export function addToOwner(job: Job): void {
  job.started = natives.now();
  workOf(watching.currentOwner())?.add(job);
}

export function setOrigin(resource: object, owner: Owner, origin: Origin): void {
  resources.set(resource, { link: owner.link, origin, isOfBody: isCausedByBody(owner) });
}

export function originOf(resource: object): Origin | undefined {
  return resources.get(resource)?.origin;
}
