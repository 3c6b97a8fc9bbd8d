// The one record of work in flight: what it is, who started it where, and whether it can still end. The guard's hold
// reads a test's `Work`, and a virtual clock watches the whole thread. Begin with `job.ts`, then `tracker.ts`.
import { shared } from '../runtime/index.js';
import { callbackCount, endBodysDoing, isBodysDoing, loopPhase } from './callbacks.js';
import { overhearCompression } from './compression.js';
import { messagesHeldUntil, overhearMessages } from './peers/messages.js';
import {
  forgetBackgroundTalk,
  forgetPeers,
  hasHeardFromOutside,
  listenForPeers,
  onPeerCallback,
  overhearSignals,
  putOff,
  scanPeers,
} from './peers/registry.js';
import { originOf, setOrigin, type Standby, watching, withoutStandby, type WorkWatcher } from './resources.js';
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
import { awaitPromise, earlierTasks, overhearCompiles, overhearLoading, overhearNewModules } from './unseen.js';
import { leftBehind } from './work.js';

/** The tracker keeps its state in modules, so all copies of this library use one. */
export const inFlight = shared('in-flight', () => ({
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
  isBodysDoing,
  endBodysDoing,
  setOrigin,
  originOf,
  prepareToWatch(realm: typeof globalThis): void {
    listenForPeers();
    overhearCompiles(realm);
    shared('module-loading', overhearLoading);
  },
  watch(watcher: WorkWatcher): void {
    overhearMessages();
    overhearCompression();
    overhearSignals();
    overhearNewModules();
    scanPeers(true);
    watching.watcher = watcher;
    trackCallbacks();
  },
  stopWatching(): void {
    watching.watcher = undefined;
    forgetPeers();
  },
  /** Gives the code that has no owner to `standby`, or to nobody again. */
  standBy(standby: Standby | undefined): void {
    watching.standby = standby;
  },
  /** Says what the code that has no owner is, from now on. Without a `label` it is the runner's, for the most part. */
  describeIdleCode(label?: string): void {
    watching.tracesIdleTimers = label !== undefined;
    leftBehind.work.label = label ?? 'code outside any test';
    if (label) leftBehind.work.begin('teardown');
  },
  withoutStandby,
  overhearNewModules,
  earlierTasks,
  awaitPromise,
  scanPeers,
  onPeerCallback,
  forgetBackgroundTalk,
  hasHeardFromOutside,
  messagesHeldUntil,
}));
