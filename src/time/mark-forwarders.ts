// `performance.mark` and `measure`, for which a platform reads a `now` that no forwarder reaches.
import { Array, Reflect } from '../platform/builtins.js';
import { type Callable, forward, peek } from '../platform/index.js';
import type { TimeSource } from './time-source.js';

/** Gives the arguments with `now` where they leave the present implied, or nothing if they are to stay as they are. */
type Stamp = (now: number, args: unknown[]) => unknown[] | undefined;

const STAMPS: Record<string, Stamp> = {
  mark(now, [name, options]) {
    const isRefused = typeof (options ?? {}) !== 'object' || Array.isArray(options);
    return isRefused
      ? undefined
      : [name, { startTime: peek(options, 'startTime') ?? now, detail: peek(options, 'detail') }];
  },
  measure(now, [name, options, endMark]) {
    const start = typeof options === 'string' ? options : peek(options, 'start');
    const hasEnd =
      endMark !== undefined ||
      peek(options, 'end') !== undefined ||
      (start !== undefined && peek(options, 'duration') !== undefined);
    return hasEnd ? undefined : [name, { start, end: now, detail: peek(options, 'detail') }];
  },
};

/** `owner` is `performance` or its prototype. `timeOfCaller` gives nothing for code on real time. */
export function forwardMarks(
  owner: object,
  timeOfCaller: (above: Callable) => Pick<TimeSource, 'performance'> | undefined,
): void {
  for (const key of ['mark', 'measure']) {
    forward<Callable>(owner, key, {
      apply: function apply(target, self, args: unknown[]): unknown {
        const time = args.length > 0 ? timeOfCaller(apply) : undefined;
        return Reflect.apply(target, self, (time && STAMPS[key]?.(time.performance(), args)) ?? args);
      },
    });
  }
}
