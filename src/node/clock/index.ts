import { Error, Set } from '../../platform/builtins.js';
import { unsupported } from '../../platform/index.js';
import type { ClockServices } from '../../runners/facts.js';
import { runners } from '../../runners/list.js';
import { type DateReader, forwardDates } from '../../time/date-forwarders.js';
import { hasFakeTimers, mainGlobal, natives, threadSingleton } from '../index.js';
import { inFlight } from '../work/index.js';
import { adoptCarriedTimers } from './carried-timers.js';
import { type ClockOptions, VirtualClock } from './clock.js';
import { Driver } from './driver.js';
import { timeOfCaller, timeReadings } from './forwarders/callers.js';
import { forwardReadings } from './forwarders/readings.js';
import { forwardTimers } from './forwarders/timers.js';
import { forwardUserTiming } from './forwarders/user-timing.js';
import { startMonitor, stopMonitor } from './monitor.js';
import { timeoutClass } from './node-timeout.js';
import { running } from './own-work.js';
import { watchRealTimeUses } from './real-time-uses.js';
import { timedOut } from './reports.js';
import { runningClocks } from './running.js';
import { dropSurvivorsOfSandbox, inheritSurvivors } from './survivors.js';

/** The way into this folder. Its files keep their state in modules, so all copies use one. */
export const clocks = threadSingleton('clocks', () => ({
  installForwarders,
  startClock,
  explainTimeout,
  dropSurvivorsOfSandbox,
  adoptCarriedTimers,
}));

const dateReader: DateReader = { timeOfCaller, onDate: (above) => timeReadings.onDate?.(above) };

/** Points the realm's sources of time at the clock in force. A further call mends those that were put back since. */
function installForwarders(realm: typeof globalThis): void {
  forwardUserTiming();
  for (const each of new Set([mainGlobal, realm])) {
    forwardTimers(each);
    forwardDates(each, dateReader);
    forwardReadings(each);
    inFlight.prepareToWatch(each);
  }
}

function startClock(options: ClockOptions): VirtualClock {
  const { realm, owner } = options;
  if (owner && hasFakeTimers(realm)) {
    const calls = runners.flatMap(({ restoresTimers }) => restoresTimers ?? []).join(' or ');
    throw new Error(
      'Virtual time cannot start while fake timers are installed, since they would take every timer from it.\n' +
        `Fix: restore the real timers first, as ${calls} does.`,
    );
  }
  if (!natives.activeHandles) throw unsupported('process._getActiveHandles', 'Node 20.19 and later');
  timeoutClass();
  installForwarders(realm);
  for (const runner of runners) runner.prepareForClock?.(realm, servicesFor(realm));
  const clock = new VirtualClock(options, (clock) => new Driver(clock, () => onStop(clock)));
  if (runningClocks.push(clock) === 1) startMonitor();
  if (!owner) watchRealTimeUses();
  if (!owner) adoptCarriedTimers(clock);
  inheritSurvivors(clock);
  clock.driver.wake();
  return clock;
}

function servicesFor(realm: typeof globalThis): ClockServices {
  return {
    isRunning: () => runningClocks.length > 0,
    blockFor: inFlight.awaitPromise,
    restoreForwarders: () => installForwarders(realm),
  };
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
    ? timedOut(clock, [...clock.blocks, ...clock.realWork.pending()])
    : undefined;
}
