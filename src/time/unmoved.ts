// What the tests on a shared clock have used that keeps real time. It is named when one of them fails.
import { Map, Object, performance, syncBuiltinESMExports, WeakMap } from '../runtime/builtins.js';
import {
  beforeEachCall,
  builtinModule,
  type Callable,
  captureTrace,
  forward,
  natives,
  overhear,
  shared,
  type Trace,
} from '../runtime/index.js';
import { openScope } from '../scope/scope.js';
import { sharedClock } from './virtual/running.js';

/** By the type of their async resource. */
const RESOURCES = new Map([
  ['ELDHISTOGRAM', 'an event-loop monitor (monitorEventLoopDelay)'],
  ['PROCESSWRAP', 'a child process'],
  ['WORKER', 'a worker thread'],
  ['STATWATCHER', 'the polling of fs.watchFile()'],
]);

/** By test, or by the clock for code that belongs to no test. */
const uses = shared('unmoved', () => new WeakMap<object, Map<string, Trace>>());

/** The real time at which a synchronous command last ended. It may have left a daemon, which nothing else tells of. */
export const commands = shared('sync-commands', () => ({ lastEnd: -Infinity }));

function noteUnmoved(name: string, above: Callable): void {
  const clock = sharedClock();
  const user = clock && (openScope() ?? clock);
  const names = user && (uses.get(user) ?? new Map<string, Trace>());
  if (names && !names.has(name)) uses.set(user, names.set(name, captureTrace(above, 18)));
}

export function noteIfUnmoved(type: string, above: Callable): void {
  const name = RESOURCES.get(type);
  if (name) noteUnmoved(name, above);
}

export function watchUnmoved(): void {
  const note = beforeEachCall((above) => noteUnmoved('an event-loop monitor (eventLoopUtilization)', above));
  forward(Object.getPrototypeOf(performance) as object, 'eventLoopUtilization', note);
  shared('sync-commands-watched', () => {
    for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
      overhear(builtinModule('node:child_process'), name, function onCommand() {
        commands.lastEnd = natives.now();
        noteUnmoved('a child process', onCommand);
      });
    }
    syncBuiltinESMExports();
    return true;
  });
}

/** What `users` have used, each with the place of its first use. */
export function unmovedUses(users: readonly (object | undefined)[]): Map<string, Trace> {
  return new Map(users.flatMap((user) => [...((user && uses.get(user)) ?? [])]));
}
