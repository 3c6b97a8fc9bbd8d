import { performance, syncBuiltinESMExports } from '../../node/builtins.js';
import { callerOf, timeReadings } from '../../node/clock/forwarders/callers.js';
import { forwardDateHeader } from '../../node/clock/forwarders/date-header.js';
import { builtinModule, natives } from '../../node/index.js';
import { Date, Map, Object, Reflect, WeakMap, WeakRef, WeakSet } from '../../platform/builtins.js';
import {
  afterEachCall,
  type Callable,
  type CallSite,
  captureTrace,
  catchingFaults,
  forwardGetter,
} from '../../platform/index.js';
import { asOwnWork, isOwnWork } from '../own-work.js';
import { currentPlan } from '../plan.js';
import { openTests, type ShakenTest, testAtWork } from '../shaken-test.js';
import { dateShift, noteOtherClock } from '../shifted-time.js';
import { sitesNow } from '../user-sites.js';
import type { Watcher } from '../watcher.js';

/** Each look at a date costs a stack. Those that a runner or a logger makes would otherwise use up the time. */
const [LOOKS_IN_TEST, LOOKS_OUTSIDE] = [50, 2000];

const FILE_TIMES = ['a', 'm', 'c', 'birth'].flatMap((kind) => [`${kind}time`, `${kind}timeMs`]);

const inTests = new WeakMap<ShakenTest, { looks: number; sites?: readonly CallSite[] }>();
/** By script: a date that was made as it loaded, or in a hook of a suite. */
const outsideTests = new Map<string, readonly CallSite[]>();
let looksOutside = 0;
const withFakeDate = new WeakSet<ShakenTest>();
let file: { readonly realm: WeakRef<typeof globalThis>; readonly date: WeakRef<object> } | undefined;

export const dateWatcher: Watcher = {
  install(realm) {
    file = { realm: new WeakRef(realm), date: new WeakRef(realm.Date) };
    const { moment } = currentPlan().setting ?? {};
    if (moment) dateShift.time = localTimeOf(moment) - natives.date();
    looksOutside = 0;
    if (timeReadings.onDate) return;
    timeReadings.onDate = (above) => catchingFaults(() => onDate(above));
    watchOtherClocks();
    if (moment) moveOtherDates();
  },
  beginBody: noteFakeDate,
  close: noteFakeDate,
  observe(test) {
    const scripts = test.identity.declaration.sites.map(({ script }) => script);
    const sites = inTests.get(test)?.sites ?? scripts.map((script) => outsideTests.get(script)).find(Boolean);
    return { dateLines: sites ? test.linesOf(sites) : [], hasFakeDate: withFakeDate.has(test) };
  },
};

function noteFakeDate(test: ShakenTest): void {
  if (file?.realm.deref()?.Date !== file?.date.deref()) withFakeDate.add(test);
}

function localTimeOf(moment: number): number {
  return new Date(new Date(moment).toISOString().slice(0, -1)).getTime();
}

function onDate(above: Callable): void {
  const test = testAtWork();
  if (!test) {
    const sites = !isOwnWork() && looksOutside++ < LOOKS_OUTSIDE ? captureTrace(above, 40).userSites : [];
    for (const { script } of sites) if (!outsideTests.has(script)) outsideTests.set(script, sites);
    return;
  }
  const seen = inTests.get(test) ?? { looks: 0 };
  inTests.set(test, seen);
  const sites =
    seen.sites || seen.looks++ >= LOOKS_IN_TEST || callerOf(above) === 'machinery'
      ? []
      : asOwnWork(() => sitesNow(test, above));
  if (sites.length > 0) seen.sites = sites;
}

/** What tells the date without `Date`. Tracing libraries add `performance.now()` to its origin. */
function moveOtherDates(): void {
  forwardDateHeader();
  forwardGetter<number>(Object.getPrototypeOf(performance) as object, 'timeOrigin', {
    apply: (target, self) => Reflect.apply(target, self, []) + dateShift.time,
  });
}

/** The places of `delays` tell of workers, children and sockets. */
function watchOtherClocks(): void {
  const children = builtinModule('node:child_process');
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) afterEachCall(children, name, noteOtherClock);
  // A new context has a `Date` of its own.
  const vm = builtinModule('node:vm');
  for (const name of ['createContext', 'runInNewContext']) afterEachCall(vm, name, noteOtherClock);
  afterEachCall(vm.Script.prototype, 'runInNewContext', noteOtherClock);
  syncBuiltinESMExports();
  // Only a round that moves the clock needs to know, so the first run leaves the objects of `stat` as they are.
  if (currentPlan().tests) FILE_TIMES.forEach(watchFileTime);
}

/** Node assigns each of these as it makes the result of a `stat`, or works it out from another. */
function watchFileTime(key: string): void {
  const { prototype } = builtinModule('node:fs').Stats as unknown as { prototype: object };
  if (Reflect.has(prototype, key)) return;
  function set(this: object, value: unknown): void {
    const get = (): unknown => {
      if (openTests.size > 0 && callerOf(get) !== 'machinery') noteOtherClock();
      return value;
    };
    Object.defineProperty(this, key, { get, set, enumerable: true, configurable: true });
  }
  Object.defineProperty(prototype, key, { set, configurable: true });
}
