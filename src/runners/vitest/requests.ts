import { Promise, Proxy } from '../../platform/builtins.js';
import { isThenable, peek } from '../../platform/kinds.js';
import { singletonIn } from '../../platform/singletons.js';
import type { ClockServices } from '../facts.js';

type Remote = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Reports to the main process, for which no test waits. */
const REPORT = /^(?:on|\$|send)/;

/**
 * Makes the requests of a Vitest worker to its main process block the clock. Node's own loader reads files, which the
 * tracker sees, but Vitest asks for a module over the channel that also carries its reports.
 */
export function observeVitestRequests(realm: object, { isRunning, blockFor }: ClockServices): void {
  const worker = peek(realm, '__vitest_worker__') as { rpc?: Remote } | undefined;
  const rpc = worker?.rpc;
  if (!rpc) return;
  singletonIn(worker, 'requests', () => {
    worker.rpc = new Proxy(rpc, {
      get(target, key) {
        const method = target[key];
        if (!isRunning() || typeof method !== 'function' || REPORT.test(String(key))) return method;
        return (...args: unknown[]): unknown => {
          const result = method(...args);
          return isThenable(result) ? blockFor('an import', Promise.resolve(result)) : result;
        };
      },
    });
  });
}
