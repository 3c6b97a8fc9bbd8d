// Tasks that no async resource of a known type stands for. Only a watcher is told of them.
import { asyncWrapProviders, Object, Reflect, Set, types } from '../runtime/builtins.js';
import { forward, isThenable, natives, overhear, peek, type Trace } from '../runtime/index.js';
import type { Job } from './job.js';
import { isListed } from './requests.js';
import { watching } from './resources.js';

/** One that `mayBeLost` holds a clock for a quiet window at most. */
function task(name: string, isBusy: (now: number) => boolean, mayBeLost: boolean, origin?: Trace): Job {
  const started = natives.now();
  return {
    name,
    origin,
    kind: 'task',
    isReferenced: true,
    outlook: (now) => (isBusy(now) ? 'busy' : 'done'),
    heldUntil: (_now, quietWindow) => (mayBeLost ? started + quietWindow : Infinity),
  };
}

/** The task of an async resource whose type is not Node's own. */
export function addonTask(type: string, origin: Trace | undefined): Job | undefined {
  if (type === 'TickObject' || type in asyncWrapProviders) return undefined;
  let isBusy = true;
  return { ...task(`a native addon's ${type}`, () => isBusy, true, origin), onCallback: () => void (isBusy = false) };
}

/** Promises that V8 or Node settles with no async resource to show for it. They may be older than any watcher. */
const promised = new Set<Job>();

/** The tasks that were under way before the watcher came. */
export function earlierTasks(): Job[] {
  const requests = (natives.activeRequests?.() ?? []).filter(
    (request) => (peek(request, 'oncomplete') ?? peek(request, 'promise')) && !('handle' in request),
  );
  const taskOf = (request: object): Job =>
    task('an operation from before the test', (now) => isListed(request, now) === true, true);
  return [...promised, ...requests.map(taskOf)];
}

/** Makes a task of `promise`, and gives a promise of the same outcome. */
export function awaitPromise(name: string, promise: Promise<unknown>, mayBeLost = false): Promise<unknown> {
  const job: Job = task(name, () => promised.has(job), mayBeLost);
  promised.add(job);
  watching.watcher?.onStart(job);
  return promise.finally(() => {
    promised.delete(job);
    watching.watcher?.onStir();
  });
}

/** Makes a task of the promise that each call of `owner[key]` returns. */
export function awaitCalls(owner: object | undefined, key: string, name: string): void {
  forward<() => unknown>(owner, key, {
    apply(target, self, args): unknown {
      const result: unknown = Reflect.apply(target, self, args);
      return isThenable(result) ? awaitPromise(name, result as Promise<unknown>) : result;
    },
  });
}

/** On newer versions of Node, a request of web crypto gives a promise instead of calling back. */
export function overhearCrypto(request: object): void {
  overhear(Object.getPrototypeOf(request) as object, 'run', (_request, result) => {
    if (types.isPromise(result)) awaitPromise('a crypto operation', result).catch(() => {});
  });
}

/** The first `fetch` compiles its HTTP parser in this way. */
export function overhearCompiles(realm: typeof globalThis): void {
  for (const key of ['compile', 'instantiate']) {
    awaitCalls(peek(realm, 'WebAssembly') as object | undefined, key, 'a WebAssembly compilation');
  }
  overhear(realm.Atomics, 'waitAsync', (_self, result: { value: unknown }) => {
    if (isThenable(result.value)) void awaitPromise('an Atomics.waitAsync()', result.value as Promise<unknown>, true);
  });
}
