import type { Server as NetServer } from 'node:net';
import { Server } from '../../node/builtins.js';
import { inFlight } from '../../node/work/index.js';
import { Object, Reflect, WeakMap } from '../../platform/builtins.js';
import { type Callable, type CallSite, captureTrace, catchingFaults, forward, peek } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { asOwnWork } from '../own-work.js';
import { currentPlan, type Observations } from '../plan.js';
import { expectNotToRun } from '../results.js';
import { locationsAt } from '../shaken-step.js';
import { type ShakenTest, testAtWork } from '../shaken-test.js';
import { noteOwnPort } from '../shifted-time.js';
import type { Watcher } from '../watcher.js';

interface Listening {
  readonly port: number;
  readonly sites: readonly CallSite[];
}

/** Those from outside a test count as the next test's. */
let upcoming: Listening[] = [];
const byTest = new WeakMap<ShakenTest, Listening[]>();

export const portWatcher: Watcher = {
  install() {
    // This is where a server binds, once its host has been looked up.
    forward<Callable>(Server.prototype, '_listen2', {
      apply: function apply(target, server: NetServer, args: unknown[]): unknown {
        const port = Number(args[1]);
        const blocker = port > 0 && catchingFaults(() => isToBeTaken(port, apply)) ? new Server() : undefined;
        if (blocker)
          asOwnWork(() =>
            outsideScope((): unknown =>
              Reflect.apply(
                target,
                blocker.on('error', () => {}),
                args,
              ),
            ),
          );
        const result: unknown = Reflect.apply(target, server, args);
        blocker?.close();
        if (server.listening) noteOwnPort(Number(peek(server.address(), 'port')));
        return result;
      },
    });
  },
  open(test) {
    byTest.set(test, upcoming);
    upcoming = [];
  },
  observe: (test) => ({ ports: (byTest.get(test) ?? []).map(describe) }),
};

function describe({ port, sites }: Listening): NonNullable<Observations['ports']>[number] {
  return { port, lines: locationsAt([...sites.slice(0, 1), ...sites.slice(-1)]) };
}

function isToBeTaken(port: number, above: Callable): boolean {
  const { userSites } = captureTrace(above, 30);
  const sites = userSites.length > 0 ? userSites : (inFlight.runningOrigin()?.userSites ?? []);
  const test = testAtWork();
  if (sites.length === 0) return false;
  ((test && byTest.get(test)) ?? upcoming).push({ port, sites });
  if (test) return test.variation.port === port;
  asOwnWork(() => expectNotToRun((variation) => variation.port === port, { ports: [describe({ port, sites })] }));
  return Object.values(currentPlan().tests ?? {}).some((orders) => orders?.variation.port === port);
}
