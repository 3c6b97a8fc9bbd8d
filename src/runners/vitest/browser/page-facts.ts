// What the vocabulary needs to know of Vitest's browser mode, with or without `whenready/vitest`.
import type { RunnerTask, RunnerTestCase } from 'vitest';
import { Map, Object, Promise, Proxy, Reflect, WeakSet } from '../../../platform/builtins.js';
import { forward } from '../../../platform/forward.js';
import { type Callable, isNative, peek } from '../../../platform/kinds.js';
import type { PageRunner, PageServices, PageSettings } from '../../page-facts.js';
import { vitestFacts } from '../facts.js';

type Test = RunnerTestCase & { onFinished?: (() => void)[] };

const SCRIPTS = /\/__vitest(?:_browser|_test)?__\/|\/@vitest\/[\w-]+\/dist\/|\/@id\/|\/@vite\//;

const worker = (name: 'config' | 'current' | 'metaEnv'): unknown => peek(peek(globalThis, '__vitest_worker__'), name);

const currentTask = (): RunnerTask | undefined => worker('current') as RunnerTask | undefined;

export function vitestSettings(): PageSettings | undefined {
  const config = worker('config') as Pick<PageSettings, 'root' | 'env'> | undefined;
  return config && { root: config.root, env: config.env, scripts: SCRIPTS, diffs: 'anything' };
}

function isRunningConcurrently(task: RunnerTask): boolean {
  if (task.result?.state !== 'run') return false;
  return task.type === 'suite' ? task.tasks.some(isRunningConcurrently) : task.concurrent === true;
}

/** By the id of its interval: what ends the record of a poll. */
const repeatingPolls = new Map<unknown, () => void>();

const observed = new WeakSet<object>();

/** `expect.element`, `expect.poll` and `vi.waitFor` pause on timers that Vitest has kept from before any fakes. */
function observePolls({ notePoll, isRunning }: PageServices): void {
  const key = Object.getOwnPropertySymbols(globalThis).find(({ description }) => description === 'vitest:SAFE_TIMERS');
  const timers = key && (peek(globalThis, key) as Record<string, Callable>);
  if (!timers || observed.has(timers)) return;
  observed.add(timers);
  // `forward` would give the forwarder that the same function has as a global.
  const observe = (name: string, handler: ProxyHandler<Callable>): unknown =>
    (timers[name] = new Proxy(timers[name] as Callable, handler));
  observe('setTimeout', {
    apply(target, self, args: [() => void, number]): unknown {
      const [resolve, interval] = args;
      // A pause is given the bare resolver of a promise, and a timeout is not.
      if (!isRunning() || resolve?.name !== '' || !isNative(resolve)) return Reflect.apply(target, self, args);
      const look = (): void => (end?.(), resolve());
      const end = notePoll(interval, look);
      return Reflect.apply(target, self, [look, interval]);
    },
  });
  observe('setInterval', {
    apply(target, self, args: [() => void, number]): unknown {
      if (!isRunning()) return Reflect.apply(target, self, args);
      const [check, interval] = args;
      const pause = (): void => {
        repeatingPolls.get(id)?.();
        repeatingPolls.set(id, notePoll(interval, look) ?? (() => {}));
      };
      const look = (): void => (pause(), check());
      const id: unknown = Reflect.apply(target, self, [look, interval]);
      pause();
      return id;
    },
  });
  observe('clearInterval', {
    apply(target, self, args: [unknown]): unknown {
      repeatingPolls.get(args[0])?.();
      repeatingPolls.delete(args[0]);
      return Reflect.apply(target, self, args);
    },
  });
}

/** `page.viewport` is no command of Vitest's server. It asks the page around this one, and so must be waited for apart. */
function observeViewport({ isRunning, blockFor }: PageServices): void {
  forward<Callable>(peek(peek(globalThis, 'BroadcastChannel'), 'prototype') as object | undefined, 'postMessage', {
    apply(target, channel: EventTarget, args: unknown[]): unknown {
      const result: unknown = Reflect.apply(target, channel, args);
      const id = peek(args[0], 'iframeId');
      if (!isRunning() || id === undefined || peek(args[0], 'event') !== 'viewport') return result;
      const answer = new Promise<void>((resolve) => {
        channel.addEventListener('message', function listen(message) {
          const data = peek(message, 'data');
          if (peek(data, 'iframeId') !== id || !/^viewport:/.test(String(peek(data, 'event')))) return;
          channel.removeEventListener('message', listen);
          resolve();
        });
      });
      void blockFor('a change of the viewport', answer);
      return result;
    },
  });
}

export const vitestInPage: PageRunner = {
  prepareForClock(services) {
    vitestFacts.prepareForClock?.(globalThis, services);
    observePolls(services);
    observeViewport(services);
  },
  isRunningConcurrently() {
    const file = currentTask()?.file;
    return file !== undefined && isRunningConcurrently(file);
  },
  watchTest(onFailure) {
    const test = currentTask() as Test | undefined;
    if (test?.type !== 'test' || test.concurrent) return undefined;
    const { signal } = test.context as Partial<Test['context']>;
    let isWatching = true;
    // The signal comes ahead of `afterEach`, but only for the first try that times out.
    signal?.addEventListener('abort', onFailure);
    (test.onFinished ??= []).push(() => void (isWatching && test.result?.state === 'fail' && onFailure()));
    return {
      hasNextBegun: () => currentTask() !== test,
      stop() {
        isWatching = false;
        signal?.removeEventListener('abort', onFailure);
      },
    };
  },
};
