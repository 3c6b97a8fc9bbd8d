// What the tests on a shared clock have used that keeps real time. It is named when one of them fails.
import { Map, Object, WeakMap } from '../../platform/builtins.js';
import { afterEachCall, beforeEachCall, type Callable, forward, type Trace } from '../../platform/index.js';
import { performance, syncBuiltinESMExports } from '../builtins.js';
import { builtinModule, captureTrace, natives, threadSingleton } from '../index.js';
import { openScope } from '../scope/tracked-scope.js';
import { sharedClock } from './running.js';

/** By the type of their async resource. */
const RESOURCES = new Map([
  ['ELDHISTOGRAM', 'an event-loop monitor (monitorEventLoopDelay)'],
  ['PROCESSWRAP', 'a child process'],
  ['WORKER', 'a worker thread'],
  ['STATWATCHER', 'the polling of fs.watchFile()'],
]);

/** By test, or by the clock for code that belongs to no test. */
const uses = threadSingleton('unmoved', () => new WeakMap<object, Map<string, Trace>>());

/** The real time at which a synchronous command last ended. It may have left a daemon, which nothing else tells of. */
export const commands = threadSingleton('sync-commands', () => ({ lastEnd: -Infinity }));

function noteRealTimeUse(name: string, above: Callable): void {
  const clock = sharedClock();
  const user = clock && (openScope() ?? clock);
  const names = user && (uses.get(user) ?? new Map<string, Trace>());
  if (names && !names.has(name)) uses.set(user, names.set(name, captureTrace(above, 18)));
}

export function noteIfOnRealTime(type: string, above: Callable): void {
  const name = RESOURCES.get(type);
  if (name) noteRealTimeUse(name, above);
}

export function watchRealTimeUses(): void {
  const note = beforeEachCall((above) => noteRealTimeUse('an event-loop monitor (eventLoopUtilization)', above));
  forward(Object.getPrototypeOf(performance) as object, 'eventLoopUtilization', note);
  threadSingleton('sync-commands-watched', () => {
    for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
      afterEachCall(builtinModule('node:child_process'), name, function onCommand() {
        commands.lastEnd = natives.now();
        noteRealTimeUse('a child process', onCommand);
      });
    }
    syncBuiltinESMExports();
    return true;
  });
}

/** What `users` have used, each with the place of its first use. */
export function realTimeUsesOf(users: readonly (object | undefined)[]): Map<string, Trace> {
  return new Map(users.flatMap((user) => [...((user && uses.get(user)) ?? [])]));
}
