// jsdom makes an interval out of timeouts, each started by the last, which would pass for a poller's.
import { Reflect } from '../../../platform/builtins.js';
import { type Callable, forward } from '../../../platform/index.js';
import { executionAsyncResource } from '../../builtins.js';
import { clockInForce } from '../running.js';

/** The async resource whose next timeout is a round of an interval. */
let starter: object | undefined;

/** Whether the timeout that is being started is a round of a window's interval. */
export function takeWindowInterval(): boolean {
  if (!starter) return false;
  const isRound = starter === executionAsyncResource();
  starter = undefined;
  return isRound;
}

const interval: ProxyHandler<Callable> = {
  apply(target, self, args: unknown[]): unknown {
    const [callback, ...rest] = args;
    if (!clockInForce() || typeof callback !== 'function') return Reflect.apply(target, self, args);
    function round(this: unknown, ...given: unknown[]): void {
      try {
        Reflect.apply(callback as Callable, this, given);
      } finally {
        starter = executionAsyncResource();
      }
    }
    starter = executionAsyncResource();
    try {
      return Reflect.apply(target, self, [round, ...rest]);
    } finally {
      starter = undefined;
    }
  },
};

export function forwardWindowIntervals(realm: typeof globalThis): void {
  if ('_resourceLoader' in realm || '_runScripts' in realm) forward(realm, 'setInterval', interval);
}
