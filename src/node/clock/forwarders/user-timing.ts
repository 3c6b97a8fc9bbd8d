// The measurements of `node:perf_hooks`, for which Node reads a `now` that no forwarder reaches.
import { Math, Object, Proxy, Reflect } from '../../../platform/builtins.js';
import { type Callable, createStamp, forward, peek } from '../../../platform/index.js';
import { forwardMarks } from '../../../time/mark-forwarders.js';
import { performance } from '../../builtins.js';
import { builtinModule, natives } from '../../index.js';
import { clockInForce } from '../running.js';
import { virtualTimeOfCaller } from './callers.js';

interface Recordable {
  record(nanoseconds: number): void;
}

/** On a virtual clock, a function is timed without its histogram, which gets the clock's own measurement. */
const timerify: ProxyHandler<Callable> = {
  apply(target, self, args: unknown[]): unknown {
    const timed = Reflect.apply(target, self, args) as Callable;
    const histogram = peek(args[1], 'histogram') as Recordable | undefined;
    if (!histogram) return timed;
    const unrecorded = Reflect.apply(target, self, args.slice(0, 1)) as Callable;
    return new Proxy(timed, {
      apply(_timed, receiver, given): unknown {
        const time = clockInForce()?.time;
        if (!time) return Reflect.apply(timed, receiver, given);
        const start = time.hrtime();
        const record = (): void => histogram.record(Math.max(1, Number(time.hrtime() - start)));
        const result: unknown = Reflect.apply(unrecorded, receiver, given);
        if (typeof peek(result, 'finally') === 'function') return (result as Promise<unknown>).finally(record);
        record();
        return result;
      },
    });
  },
};

/** Node's own `recordDelta` counts in C++. */
function recordDelta(): ProxyHandler<Callable> {
  const lastCalls = createStamp<bigint>();
  return {
    apply(target, histogram: Recordable, args): unknown {
      const time = clockInForce()?.time;
      const [last, now] = [lastCalls.get(histogram), time?.hrtime() ?? natives.hrtime()];
      lastCalls.set(histogram, now);
      if (!time) return Reflect.apply(target, histogram, args);
      return last === undefined ? undefined : histogram.record(Math.max(1, Number(now - last)));
    },
  };
}

export function forwardUserTiming(): void {
  const prototype = Object.getPrototypeOf(performance) as object;
  forwardMarks(prototype, virtualTimeOfCaller);
  forward(prototype, 'timerify', timerify);
  forward(builtinModule('node:perf_hooks'), 'timerify', timerify);
}

/** Making a histogram takes time and memory, so this waits for the first clock. */
export function forwardHistograms(): void {
  const histogram = builtinModule('node:perf_hooks').createHistogram({ highest: 2, figures: 1 });
  forward(Object.getPrototypeOf(histogram) as object, 'recordDelta', recordDelta());
}
