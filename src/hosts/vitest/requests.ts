import { Promise, Proxy } from '../../runtime/builtins.js';
import { isThenable, peek, sharedIn } from '../../runtime/index.js';
import { runningClocks } from '../../time/virtual/running.js';
import { inFlight } from '../../work/index.js';

type Remote = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Reports to the main process, for which no test waits. */
const REPORT = /^(?:on|\$|send)/;

/**
 * Makes the requests of a Vitest worker to its main process hold the clock. Node's own loader reads files, which the
 * tracker sees, but Vitest asks for a module over the channel that also carries its reports.
 */
export function overhearVitestRequests(realm: object): void {
  const worker = peek(realm, '__vitest_worker__') as { rpc?: Remote } | undefined;
  const rpc = worker?.rpc;
  if (!rpc) return;
  sharedIn(worker, 'requests', () => {
    worker.rpc = new Proxy(rpc, {
      get(target, key) {
        const method = target[key];
        if (runningClocks.length === 0 || typeof method !== 'function' || REPORT.test(String(key))) return method;
        return (...args: unknown[]): unknown => {
          const result = method(...args);
          return isThenable(result) ? inFlight.awaitPromise('an import', Promise.resolve(result)) : result;
        };
      },
    });
  });
}
