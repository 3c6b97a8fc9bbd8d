import { Object, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward } from '../../../platform/index.js';
import { performance } from '../../builtins.js';
import { natives } from '../../index.js';
import { timeOfCaller } from './callers.js';

const NANOSECONDS = 1_000_000_000n;

/** A forwarder to a monotonic clock. Runners time their tests with these, from inside the test's scope. */
function monotonic(
  read: (time: { performance(): number; hrtime(): bigint }, real: never, args: never) => unknown,
): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self, args): unknown {
      const source = timeOfCaller(apply, true);
      // The real call checks the arguments.
      const real: unknown = Reflect.apply(target, self, args);
      return source ? read(source, real as never, args as never) : real;
    },
  };
}

const performanceNow = monotonic((time) => time.performance());
const uptime = monotonic((time) => time.performance() / 1000);
const hrtimeBigint = monotonic((time) => time.hrtime());
const hrtime = monotonic((time, _real, [[seconds, nanoseconds] = [0, 0]]: [[number, number]?]) => {
  const since = time.hrtime() - BigInt(seconds) * NANOSECONDS - BigInt(nanoseconds);
  return [Number(since / NANOSECONDS), Number(since % NANOSECONDS)];
});

export function forwardReadings(realm: typeof globalThis): void {
  const prototype = Object.getPrototypeOf(performance) as object;
  forward(prototype, 'now', performanceNow);
  forward(realm.process, 'uptime', uptime);
  forward(realm.process, 'hrtime', hrtime);
  if (realm.process?.hrtime?.bigint === natives.hrtime) forward(realm.process.hrtime, 'bigint', hrtimeBigint);
}
