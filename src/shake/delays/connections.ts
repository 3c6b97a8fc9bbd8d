// A connection that is slow to be made. It starts late, since no server accepts one before its client could know.
import { inFlight } from '../../node/work/index.js';
import { Object, Reflect } from '../../platform/builtins.js';
import { type Callable, catchingFaults, forward } from '../../platform/index.js';
import type { ActiveDelay } from '../shaken-step.js';
import { startOf } from '../user-sites.js';
import { afterActiveDelay } from './answers.js';
import { stepAtWork } from './steps.js';

interface Tcp {
  close: Callable;
}

interface Request {
  oncomplete(code: number, handle: Tcp, request: Request, isReadable: boolean, isWritable: boolean): void;
}

const connect: ProxyHandler<(...args: unknown[]) => number> = {
  apply(target, handle: Tcp, args: unknown[]): number {
    const call = (): number => target.apply(handle, args);
    const delay = catchingFaults(() => {
      const [test, sites] = [stepAtWork(), startOf(handle)];
      return test?.visit({
        lateness: 'start',
        noun: 'connection',
        rank: 1,
        sites: sites.length > 0 ? sites : test.sites,
      });
    });
    if (!delay) return call();
    connectLate(delay, handle, args[0] as Request, call);
    return 0;
  },
};

/** Node exports the class of these handles nowhere, so this takes the first that is made. */
export function shakeConnections(handle: object): void {
  for (const name of ['connect', 'connect6']) forward(Object.getPrototypeOf(handle) as object, name, connect);
}

function connectLate(delay: ActiveDelay, handle: Tcp, request: Request, call: () => number): void {
  const { close } = handle;
  let isClosed = false;
  const value = (...args: unknown[]): unknown => {
    isClosed = true;
    return Reflect.apply(close, handle, args);
  };
  Object.defineProperty(handle, 'close', { value, configurable: true, writable: true });
  const resume = inFlight.putOff(handle);
  afterActiveDelay(delay, () => {
    resume();
    const code = isClosed ? 0 : call();
    if (code !== 0) request.oncomplete(code, handle, request, false, false);
  });
}
