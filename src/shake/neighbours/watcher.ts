// Work that one test leaves, and that lands in another. It is seen only in rounds in which no test is held.
import { loopTime } from '../../node/clock/node-timeout.js';
import { clockInForce } from '../../node/clock/running.js';
import { natives } from '../../node/index.js';
import { Math, WeakMap } from '../../platform/builtins.js';
import type { CallSite } from '../../platform/index.js';
import { grantTime } from '../delays/time-limits.js';
import { stall } from '../delays/waiting.js';
import { currentPlan } from '../plan.js';
import type { ActiveDelay } from '../shaken-step.js';
import type { ShakenTest } from '../shaken-test.js';
import type { Watcher } from '../watcher.js';

/** In milliseconds: a timer that is further off is not brought into a later test. */
const LONGEST_LEFTOVER = 3000;

interface LeftWork {
  readonly test: ShakenTest;
  readonly noun: string;
  readonly sites: readonly CallSite[];
  /** How many bodies have begun since its test ended. */
  bodiesSince: number;
  lateBy: number;
  isOver(): boolean;
  /** Has it come in a moment, and gives the milliseconds of stall or of delay that this has taken. */
  bringOn(): number;
}

let leftWork: LeftWork[] = [];
const landed = new WeakMap<ShakenTest, LeftWork[]>();
const leavingTimers = new WeakMap<ShakenTest, boolean>();

export const leftoverWatcher: Watcher = {
  install: () => void (leftWork = []),
  open: () => void (leftWork = leftWork.filter((work) => !work.isOver())),
  beginBody() {
    for (const work of leftWork) {
      const { overlap, neighbour } = work.test.variation;
      if (++work.bodiesSince === overlap && !neighbour && !work.isOver()) work.lateBy = work.bringOn();
    }
  },
  close(test) {
    const timers = timersLeftBy(test);
    leavingTimers.set(test, timers.length > 0);
    if (currentPlan().setting?.overlap === undefined) return;
    landed.set(
      test,
      leftWork.filter((work) => work.isOver()),
    );
    leftWork.push(
      ...timers,
      ...test.activeDelays.filter(({ isOver }) => !isOver).map((delay) => delayLeftBy(test, delay)),
    );
  },
  observe: (test) => ({
    leavesTimer: test.hasLateTimer || leavingTimers.get(test) === true,
    leftovers: (landed.get(test) ?? []).map(({ test: leaver, noun, sites, lateBy }) => ({
      test: leaver.id,
      name: leaver.identity.name,
      noun,
      lines: leaver.linesOf(sites),
      lateBy,
    })),
  }),
};

function timersLeftBy(test: ShakenTest): LeftWork[] {
  return [...test.timers].flatMap(([timer, sites]) => {
    const timeLeft = (): number => (timer._idleStart ?? 0) + timer._idleTimeout - loopTime();
    if (timer._destroyed || timer._repeat || !timer.hasRef() || clockInForce() || timeLeft() > LONGEST_LEFTOVER)
      return [];
    const bringOn = (): number => {
      const time = Math.max(0, timeLeft() - (test.variation.landsAt ?? 0));
      grantTime(time);
      stall(time);
      return time;
    };
    return {
      test,
      noun: `timer of ${timer._idleTimeout} ms`,
      sites,
      bodiesSince: 0,
      lateBy: 0,
      isOver: () => timer._destroyed,
      bringOn,
    };
  });
}

function delayLeftBy(test: ShakenTest, delay: ActiveDelay): LeftWork {
  const { noun, sites, shownSites = sites } = delay.point;
  const bringOn = (): number => {
    delay.cutShort?.();
    return Math.ceil(natives.now() - delay.began);
  };
  return { test, noun, sites: shownSites, bodiesSince: 0, lateBy: delay.time, isOver: () => delay.isOver, bringOn };
}
