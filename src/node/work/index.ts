// The one record of work in flight: what it is, who started it where, and whether it can still end. The guard's hold
// reads a test's `Work`, and a virtual clock watches the whole thread. Begin with `job.ts`, then `tracker.ts`.
import { threadSingleton } from '../index.js';
import { callbackCount, endBodyCallback, isCausedByBody, loopPhase } from './callbacks.js';
import { observeCompression } from './compression.js';
import { messagesBlockUntil, observeMessages } from './peers/messages.js';
import {
  forgetBackgroundTraffic,
  forgetPeers,
  hasHeardFromOutside,
  listenForPeers,
  observeSignals,
  onPeerCallback,
  putOff,
  scanPeers,
} from './peers/registry.js';
import {
  type FallbackOwner,
  originOf,
  setOrigin,
  watching,
  withoutFallbackOwner,
  type WorkWatcher,
} from './resources.js';
import {
  isTracking,
  observeAllResources,
  observeResources,
  recordLateStart,
  runningMicrotaskOwner,
  runningOrigin,
  stopTracking,
  track,
  trackCallbacks,
} from './tracker.js';
import { awaitPromise, earlierTasks, observeCompiles, observeLoading, observeNewModules } from './unseen.js';
import { leftBehind } from './work.js';

/** The tracker keeps its state in modules, so all copies of this library use one. */
export const inFlight = threadSingleton('in-flight', () => ({
  track,
  stopTracking,
  isTracking,
  observeResources,
  observeAllResources,
  recordLateStart,
  putOff,
  runningOrigin,
  runningMicrotaskOwner,
  callbackCount,
  loopPhase,
  isCausedByBody,
  endBodyCallback,
  setOrigin,
  originOf,
  prepareToWatch(realm: typeof globalThis): void {
    listenForPeers();
    observeCompiles(realm);
    threadSingleton('module-loading', observeLoading);
  },
  watch(watcher: WorkWatcher): void {
    observeMessages();
    observeCompression();
    observeSignals();
    observeNewModules();
    scanPeers(true);
    watching.watcher = watcher;
    trackCallbacks();
  },
  stopWatching(): void {
    watching.watcher = undefined;
    forgetPeers();
  },
  /** Gives the code that has no owner to `fallbackOwner`, or to nobody again. */
  setFallbackOwner(fallbackOwner: FallbackOwner | undefined): void {
    watching.fallbackOwner = fallbackOwner;
  },
  /** Says what the code that has no owner is, from now on. Without a `label` it is the runner's, for the most part. */
  describeIdleCode(label?: string): void {
    watching.tracesIdleTimers = label !== undefined;
    leftBehind.work.label = label ?? 'code outside any test';
    if (label) leftBehind.work.begin('teardown');
  },
  withoutFallbackOwner,
  observeNewModules,
  earlierTasks,
  awaitPromise,
  scanPeers,
  onPeerCallback,
  forgetBackgroundTraffic,
  hasHeardFromOutside,
  messagesBlockUntil,
}));
