// Operations that Node answers by calling a function: lookups, crypto and compression.
import { types } from '../../node/builtins.js';
import { Object, Reflect } from '../../platform/builtins.js';
import { type Callable, type CallSite, catchingFaults } from '../../platform/index.js';
import type { ActiveDelay, ShakenStep } from '../shaken-step.js';
import { stepAtWork } from './steps.js';
import { afterDelay } from './waiting.js';

/** Goes on with `work` when the delay is over. */
export function afterActiveDelay(delay: ActiveDelay, work: () => void): void {
  delay.cutShort = afterDelay(delay.time, () => {
    delay.isOver = true;
    delay.outlastedBody = delay.step.owner.bodyEnded;
    work();
  });
}

/** `callback`, but late if `delayNow` gives a delay when it is called. */
export function lateCallback(callback: Callable, delayNow: (args: unknown[]) => ActiveDelay | undefined): Callable {
  return function (this: unknown, ...args: unknown[]): unknown {
    const delay = catchingFaults(() => delayNow(args));
    if (!delay) return Reflect.apply(callback, this, args);
    const kept = args.map(copyIfReused);
    return afterActiveDelay(delay, () => void Reflect.apply(callback, this, kept));
  };
}

/** Every `stat` of a thread answers in the same array. */
function copyIfReused(value: unknown): unknown {
  return types.isFloat64Array(value) || types.isBigInt64Array(value) ? value.slice() : value;
}

/** Puts `wrap`'s version in the place of the callback `resource[key]`, which Node may have yet to set. */
export function wrapCallback(resource: object, key: string, wrap: (callback: Callable) => Callable): void {
  const set = (value: unknown): void => {
    const wrapped = typeof value === 'function' ? wrap(value as Callable) : value;
    Object.defineProperty(resource, key, { value: wrapped, writable: true, enumerable: true, configurable: true });
  };
  if (Object.hasOwn(resource, key)) set(Reflect.get(resource, key));
  else Object.defineProperty(resource, key, { set, configurable: true });
}

/** A synchronous call of crypto makes a request too, but gives it no callback. */
export function shakeRequest(type: string, request: object, test: ShakenStep, sites: readonly CallSite[]): void {
  const [key, noun] = type.endsWith('REQUEST') ? ['ondone', 'crypto operation'] : ['oncomplete', 'DNS lookup'];
  wrapCallback(request, key, (callback) => {
    const delay = test.visit({ lateness: 'answer', noun, rank: 0, operation: type, sites });
    return delay ? lateCallback(callback, () => delay) : callback;
  });
}

/** A zlib stream is given one callback for all its chunks, and writes the next only when that has been called. */
export function shakeCompression(handle: object, sites: readonly CallSite[]): void {
  const delayNow = (): ActiveDelay | undefined =>
    stepAtWork()?.visit({ lateness: 'answer', noun: 'zlib operation', rank: 0, sites });
  const late = (arg: unknown): unknown => (typeof arg === 'function' ? lateCallback(arg as Callable, delayNow) : arg);
  const { init } = handle as { init: Callable };
  const value = (...args: unknown[]): unknown => Reflect.apply(init, handle, args.map(late));
  Object.defineProperty(handle, 'init', { value, configurable: true, writable: true });
}
