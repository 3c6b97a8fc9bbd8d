import { HookRun, registeredAt } from '../../guard/hangs/hook-run.js';
import { WeakMap } from '../../runtime/builtins.js';
import { captureTrace, overhear, shielded, type Trace } from '../../runtime/index.js';
import type { Scope } from '../../scope/scope.js';
import type { Mocha, MochaRunnable } from './internals.js';

const traces = new WeakMap<MochaRunnable, Trace>();

/** Mocha keeps no line of a hook. */
export function noteHookSites({ Suite }: Mocha): void {
  overhear(Suite.prototype, '_createHook', function onHook(_suite, hook: MochaRunnable) {
    traces.set(hook, captureTrace(onHook, 8));
  });
}

/** `scope` is that of the test, for a hook that runs around each. */
export function startHook(hook: MochaRunnable, scope: Scope | undefined): HookRun | undefined {
  const [, when = 'before', which] = /^"(before|after) (all|each)"/.exec(hook.title) ?? [];
  const kind = which === 'each' ? `${when}Each` : when;
  const options = { kind, realm: globalThis, takesDone: hook.async > 0, timeout: () => hook.timeout() };
  return shielded(() => new HookRun(scope, { ...options, ...registeredAt(traces.get(hook)) }));
}
