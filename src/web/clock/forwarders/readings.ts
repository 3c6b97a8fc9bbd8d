import { Object, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward, forwardGetter, peek } from '../../../platform/index.js';
import { forwardDates } from '../../../time/date-forwarders.js';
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

export function forwardReadings(): void {
  const { performance, Event } = globalThis;
  forwardDates(globalThis, { timeOfCaller: () => currentClock()?.time });
  // Fake timers put another object in its place.
  if (!peek(performance, 'clock')) forward(performance, 'now', now);
  if (Object.getOwnPropertyDescriptor(Event.prototype, 'timeStamp')?.configurable)
    forwardGetter(Event.prototype, 'timeStamp', timeStamp);
}
