// Bun and Deno have `AsyncLocalStorage`, so scopes keep apart by themselves.
import type { Scope } from '../../scope/index.js';
import type { Runtime } from '../runtime-types.js';
import { AsyncLocalStorage } from './builtins.js';
import { forwardServer, timeoutHandler } from './forwarders.js';
import { Timeout } from './timeout.js';
import { takeUncaught } from './uncaught.js';

export const runtime: Runtime = {
  hasAsyncContext: true,
  admit() {},
  enter: ({ scope, onUncaught }) => (onUncaught ? takeUncaught(scope, onUncaught) : () => {}),
  runBody: <T>(scope: Scope, body: () => T) => scope.run(async (): Promise<Awaited<T>> => await body()),
  bind: (callback) => AsyncLocalStorage.bind(callback),
  handleOf: (timer) => new Timeout(timer),
  timeoutHandler,
  installForwarders: () => forwardServer(runtime),
};
