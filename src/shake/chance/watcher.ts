// Gives each test random values of its own seed. The real function is always called first, and checks the arguments.
import { syncBuiltinESMExports, types } from '../../node/builtins.js';
import { callerOf } from '../../node/clock/forwarders/callers.js';
import { builtinModule } from '../../node/index.js';
import { Map, Math, Reflect, WeakMap } from '../../platform/builtins.js';
import { type Callable, type CallSite, catchingFaults, forward } from '../../platform/index.js';
import { asOwnWork } from '../own-work.js';
import { currentPlan } from '../plan.js';
import { type ShakenTest, testAtWork } from '../shaken-test.js';
import { sitesNow } from '../user-sites.js';
import type { Watcher } from '../watcher.js';
import { fillBytes, seededNumbers } from './generator.js';

/** A test is followed for so many draws, and so many of the lines that make them are told. */
const [TRACED_DRAWS, MOST_SPOTS] = [100, 3];
/** A larger buffer is some file's content, and would be slow to fill. */
const LARGEST_FILL = 4096;

interface Draws {
  readonly seed: number | undefined;
  readonly next: (() => number) | undefined;
  readonly spots: Map<string, readonly CallSite[]>;
  count: number;
}

/** A number from 0 up to 1, and a source of further ones. */
type Draw = readonly [value: number, next: () => number];

const drawsByTest = new WeakMap<ShakenTest, Draws>();

export const chanceWatcher: Watcher = {
  install(realm) {
    const crypto = builtinModule('node:crypto');
    replace(realm.Math, 'random', (_real, [value]) => value);
    replace(crypto, 'randomBytes', filled);
    replace(crypto, 'randomInt', (_real, [value], args) => integerFrom(value, args));
    replace(crypto, 'randomFillSync', (real, draw, args) => (args.length > 1 ? real : filled(real, draw)));
    const webCrypto = Reflect.getPrototypeOf(crypto.webcrypto) as object;
    replace(webCrypto, 'getRandomValues', filled);
    for (const owner of [crypto, webCrypto]) replace(owner, 'randomUUID', (_real, draw) => uuidFrom(draw));
    syncBuiltinESMExports();
  },
  open(test) {
    const first = test.variation.seed ?? currentPlan().seed;
    const seed = first === undefined ? undefined : first + test.earlierTries;
    // Tests with the same values would make the same "unique" names.
    const next = seed === undefined ? undefined : seededNumbers([seed, test.id, test.identity.project].join());
    drawsByTest.set(test, { seed, next, spots: new Map(), count: 0 });
  },
  observe(test) {
    const { seed, spots = [] } = drawsByTest.get(test) ?? {};
    return {
      seed,
      draws: [...spots].slice(0, MOST_SPOTS).map(([spot, sites]) => ({ spot, lines: test.linesOf(sites) })),
    };
  },
};

/** `change` makes the result, or what a callback is given, of the real one. */
function replace(owner: object, key: string, change: (real: unknown, draw: Draw, args: unknown[]) => unknown): void {
  forward<Callable>(owner, key, {
    apply: function apply(target, self, args: unknown[]): unknown {
      const draw = catchingFaults(() => drawFor(apply));
      if (!draw) return Reflect.apply(target, self, args);
      const callback = args.at(-1);
      if (typeof callback !== 'function') return change(Reflect.apply(target, self, args), draw, args);
      // The rest is drawn from a source of its own, since callbacks come in any order.
      const later: Draw = [draw[0], seededNumbers(String(draw[1]()))];
      const answer = (error: unknown, real: unknown): unknown =>
        Reflect.apply(callback, undefined, [error, error ? real : change(real, later, args.slice(0, -1))]);
      return Reflect.apply(target, self, [...args.slice(0, -1), answer]);
    },
  });
}

function drawFor(above: Callable): Draw | undefined {
  const test = testAtWork();
  const draws = test && drawsByTest.get(test);
  const isTraced = draws !== undefined && draws.count < TRACED_DRAWS;
  if (!draws || (isTraced && callerOf(above) === 'machinery')) return undefined;
  draws.count++;
  const sites = isTraced ? asOwnWork(() => sitesNow(test, above)) : [];
  const spot = sites.length > 0 ? test.spotAt(sites) : undefined;
  const isFirst = spot !== undefined && !draws.spots.has(spot);
  if (isFirst) draws.spots.set(spot, sites);
  const { draw } = test.variation;
  const value = draws.next?.();
  return draws.next && [isFirst && draw?.spot === spot ? draw.value : (value as number), draws.next];
}

function filled(real: unknown, [first, next]: Draw): unknown {
  if (types.isArrayBufferView(real) && real.byteLength <= LARGEST_FILL)
    fillBytes(new Uint8Array(real.buffer, real.byteOffset, real.byteLength), first, next);
  return real;
}

function integerFrom(value: number, args: unknown[]): number {
  const [least, end] = (args[1] === undefined ? [0, args[0]] : args) as [number, number];
  return least + Math.floor(value * (end - least));
}

function uuidFrom([first, next]: Draw): string {
  const bytes = new Uint8Array(16);
  fillBytes(bytes, first, next);
  [bytes[6], bytes[8]] = [((bytes[6] ?? 0) & 0x0f) | 0x40, ((bytes[8] ?? 0) & 0x3f) | 0x80];
  const digits = [...bytes].map((byte) => byte.toString(16).padStart(2, '0')).join('');
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
