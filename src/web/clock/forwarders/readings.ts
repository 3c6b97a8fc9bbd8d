import { Object, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward, forwardGetter, peek } from '../../../platform/index.js';
import { forwardDates } from '../../../time/date-forwarders.js';
import { forwardMarks } from '../../../time/mark-forwarders.js';
import type { TimeSource } from '../../../time/time-source.js';
import { currentClock } from '../current.js';

const now: ProxyHandler<Callable> = {
  apply: (target, self, args): unknown => currentClock()?.time.performance() ?? Reflect.apply(target, self, args),
};

const timeStamp: ProxyHandler<() => number> = {
  apply(target, self): number {
    const real = target.call(self);
    return currentClock()?.time.performanceAt(real) ?? real;
  },
};

const timeOfCaller = (): TimeSource | undefined => currentClock()?.time;

export function forwardReadings(): void {
  const { performance, Event } = globalThis;
  forwardDates(globalThis, { timeOfCaller });
  // Fake timers put another object in its place.
  if (performance && !peek(performance, 'clock')) {
    forward(performance, 'now', now);
    forwardMarks(Object.getPrototypeOf(performance) as object, timeOfCaller);
  }
  if (Object.getOwnPropertyDescriptor(Event.prototype, 'timeStamp')?.configurable)
    forwardGetter(Event.prototype, 'timeStamp', timeStamp);
}
