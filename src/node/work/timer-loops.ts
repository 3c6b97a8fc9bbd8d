// Reading the stack costs more than all else that is done for a timer, and a loop may start thousands from one place.
import { JSON, Map } from '../../platform/builtins.js';
import { codeOf, peek, siteKey, type Trace } from '../../platform/index.js';
import { executionAsyncId } from '../builtins.js';
import { tracesAll } from './trace-all.js';

/** So many timers of one synchronous run have to agree before they are taken for a loop. */
const AGREEING = 20;
const MOST_CALLBACKS = 100;

interface Reading<T> {
  readonly result: T;
  /** The run of code in which it was last seen, and how often in a row it has been seen within one. */
  readonly run: number;
  readonly count: number;
}

/**
 * Makes a function that gives what `read` finds on the stack of a new timer. Once timers with one callback text have
 * shown themselves to be a loop, only the first of each synchronous run is read.
 */
export function sparingLoops<T>(isSame: (a: T, b: T) => boolean): (timer: object, read: () => T) => T {
  const readings = new Map<unknown, Reading<T>>();
  return (timer, read) => {
    const run = executionAsyncId();
    const code = codeOf(peek(timer, '_onTimeout'));
    // Every `resolve` has the same text.
    const key = code?.endsWith('[native code] }') ? peek(timer, '_idleTimeout') : code;
    const last = readings.get(key);
    const isLoop = last !== undefined && last.count >= AGREEING;
    if (isLoop && last.run === run && !tracesAll()) return last.result;
    const result = read();
    const goesOn = last && (isLoop || last.run === run) && isSame(last.result, result);
    if (readings.size >= MOST_CALLBACKS) readings.clear();
    // The text of a function is a slice of its file's, and would keep all of that.
    readings.set(JSON.parse(JSON.stringify(key ?? '')), { result, run, count: goesOn ? last.count + 1 : 1 });
    return result;
  };
}

export function isSameTrace(a: Trace | undefined, b: Trace | undefined): boolean {
  return a?.caller === b?.caller && a?.userSites.map(siteKey).join() === b?.userSites.map(siteKey).join();
}
