// Tells the real timers and ticks of the clocks themselves from those of the tests.
import { createStamp } from '../../platform/index.js';
import { natives } from '../index.js';
import { type Timeout, unlink } from './node-timeout.js';
import { armingOf } from './timer.js';

/** What kind of code is running. */
export const running = {
  /** A clock's own, whose async resources are no work of any test. */
  isUnwatched: false,
  /** A driver that fires timers, when every callback is one of theirs or a microtask. */
  isFiring: false,
  /** What a socket or another peer has called. */
  isAnswering: false,
  /** What a real timer has called that no test started, as a runner's timeout is. */
  isRunnersTimer: false,
};

export const ownResources = createStamp<true>();

export function unwatched<T>(start: () => T): T {
  const { isUnwatched } = running;
  running.isUnwatched = true;
  try {
    return start();
  } finally {
    running.isUnwatched = isUnwatched;
  }
}

/** Starts a real timer or immediate of a driver, whose callback is no news to any clock. */
export function ownResource<T extends object>(start: () => T): T {
  const resource = unwatched(start);
  ownResources.set(resource, true);
  return resource;
}

const stillLinked: Timeout[] = [];

/** Takes an adopted timer out of Node's list once Node has done with it, which is before it could fire there. */
export function unlinkSoon(handle: Timeout): void {
  if (stillLinked.push(handle) === 1) unwatched(() => natives.nextTick(unlinkAll));
}

function unlinkAll(): void {
  for (const handle of stillLinked.splice(0)) if (armingOf(handle)?.clock.isRunning) unlink(handle);
}
