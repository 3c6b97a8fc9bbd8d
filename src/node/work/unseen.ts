// Tasks that no async resource of a known type stands for. Only a watcher is told of them.
import { Object, Promise, Reflect, Set } from '../../platform/builtins.js';
import { afterEachCall, type Callable, forward, isThenable, peek, type Trace } from '../../platform/index.js';
import { asyncWrapProviders, syncBuiltinESMExports, types } from '../builtins.js';
import { builtinModule, mainProcess, natives } from '../index.js';
import type { Job } from './job.js';
import { isListed } from './requests.js';
import { watching } from './resources.js';

const COMPILATION = 'a WebAssembly compilation';

/** One that `mayBeLost` blocks a clock for a quiet window at most. */
function task(name: string, isBusy: (now: number) => boolean, mayBeLost: boolean, origin?: Trace): Job {
  const started = natives.now();
  return {
    name,
    origin,
    kind: 'task',
    isReferenced: true,
    outlook: (now) => (isBusy(now) ? 'busy' : 'done'),
    blocksUntil: (_now, quietWindow) => (mayBeLost ? started + quietWindow : Infinity),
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
    watching.watcher?.onActivity();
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
export function observeCrypto(request: object): void {
  afterEachCall(Object.getPrototypeOf(request) as object, 'run', (_request, result) => {
    if (types.isPromise(result)) awaitPromise('a crypto operation', result).catch(() => {});
  });
}

/** A task that is given `delay` real milliseconds, since nothing tells when it ends. */
export function awaitMoment(name: string, delay: number): void {
  const end = natives.now() + delay;
  watching.watcher?.onActivity(task(name, (now) => now < end, false));
}

/** Reading the response may wait for timers, so the compilation is a task only from the end of that. */
const compileStreaming: ProxyHandler<Callable> = {
  apply(target, self, args: unknown[]): unknown {
    if (!watching.watcher) return Reflect.apply(target, self, args);
    const source = Promise.resolve(args[0]);
    const result = Reflect.apply(target, self, [source, ...args.slice(1)]) as Promise<unknown>;
    const compile = (): void => void awaitPromise(COMPILATION, result).catch(() => {});
    source
      .then((response) =>
        builtinModule('node:stream').finished(peek(response, 'body') as NodeJS.ReadableStream, compile),
      )
      .catch(() => {});
    // What fails is still to be an unhandled rejection.
    return result.then();
  },
};

const { moduleLoadList = [] } = mainProcess as { moduleLoadList?: string[] };
let modulesSeen = 0;

/** Loading `node:sqlite` prints a warning on Node 22, so it is patched only once the user has loaded it. */
export function observeNewModules(): void {
  if (moduleLoadList.length === modulesSeen) return;
  const isNew = moduleLoadList.includes('NativeModule sqlite', modulesSeen);
  modulesSeen = moduleLoadList.length;
  if (!isNew) return;
  awaitCalls(builtinModule('node:sqlite'), 'backup', 'a backup of a database');
  syncBuiltinESMExports();
}

/** `const { backup } = require('node:sqlite')` leaves no later moment. */
export function observeLoading(): void {
  const modules = builtinModule('node:module');
  if (!modules.isBuiltin('node:sqlite')) return;
  afterEachCall(modules, '_load', observeNewModules);
  afterEachCall(mainProcess, 'getBuiltinModule', observeNewModules);
}

/** The first `fetch` compiles its HTTP parser in this way. */
export function observeCompiles(realm: typeof globalThis): void {
  for (const key of ['compile', 'instantiate']) {
    const owner = peek(realm, 'WebAssembly') as object | undefined;
    awaitCalls(owner, key, COMPILATION);
    forward(owner, `${key}Streaming`, compileStreaming);
  }
  afterEachCall(realm.Atomics, 'waitAsync', (_self, result: { value: unknown }) => {
    if (isThenable(result.value)) void awaitPromise('an Atomics.waitAsync()', result.value as Promise<unknown>, true);
  });
}
