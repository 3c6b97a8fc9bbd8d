import { Error, Set } from '../runtime/builtins.js';
import { hasFakeTimers, mainGlobal, natives, shared, runnerTraits, unsupported } from '../runtime/index.js';
import { inFlight } from '../work/index.js';
import { forwardDates } from './forwarders/dates.js';
import { forwardReadings } from './forwarders/readings.js';
import { forwardTimers } from './forwarders/timers.js';
import { forwardUserTiming } from './forwarders/user-timing.js';
import { startMonitor, stopMonitor } from './monitor.js';
import { watchUnmoved } from './unmoved.js';
import { adoptCarriedTimers } from './virtual/carried-timers.js';
import { type ClockOptions, VirtualClock } from './virtual/clock.js';
import { Driver } from './virtual/driver.js';
import { timeoutClass } from './virtual/node-timeout.js';
import { running } from './virtual/own-work.js';
import { timedOut } from './virtual/reports.js';
import { runningClocks } from './virtual/running.js';
import { dropSurvivorsOfSandbox, inheritSurvivors } from './virtual/survivors.js';

/** The way into `forwarders`, `virtual` and the monitor. They keep their state in modules, so all copies use one. */
export const engine = shared('time-engine', () => ({
  installForwarders,
  startClock,
  explainTimeout,
  dropSurvivorsOfSandbox,
  adoptCarriedTimers,
}));

/** Points the realm's sources of time at the clock in force. A further call mends those that were put back since. */
function installForwarders(realm: typeof globalThis): void {
  forwardUserTiming();
  for (const each of new Set([mainGlobal, realm])) {
    forwardTimers(each);
    forwardDates(each);
    forwardReadings(each);
    inFlight.prepareToWatch(each);
  }
}

function startClock(options: ClockOptions): VirtualClock {
  const { realm, owner } = options;
  if (owner && hasFakeTimers(realm)) {
    throw new Error(
      'Virtual time cannot start while fake timers are installed, since they would take every timer from it.\n' +
        'Fix: restore the real timers first, as vi.useRealTimers() or jest.useRealTimers() does.',
    );
  }
  if (!natives.activeHandles) throw unsupported('process._getActiveHandles', 'Node 20.19 and later');
  timeoutClass();
  installForwarders(realm);
  for (const runner of runnerTraits) runner.prepareForClock?.(realm);
  const clock = new VirtualClock(options, (clock) => new Driver(clock, () => onStop(clock)));
  if (runningClocks.push(clock) === 1) startMonitor();
  if (!owner) watchUnmoved();
  if (!owner) adoptCarriedTimers(clock);
  inheritSurvivors(clock);
  clock.driver.wake();
  return clock;
}

function onStop(clock: VirtualClock): void {
  runningClocks.splice(runningClocks.indexOf(clock), 1);
  if (runningClocks.length === 0) stopMonitor();
  if (clock.outer?.isRunning) inheritSurvivors(clock.outer);
  for (const { driver } of runningClocks) driver.wake();
}

/** An error that lists what is pending, if it is one of the runner's timers that has just ended the test. */
function explainTimeout(clock: VirtualClock): Error | undefined {
  return running.isRunnersTimer && !clock.shared
    ? timedOut(clock, [...clock.holds, ...clock.surroundings.pending()])
    : undefined;
}
