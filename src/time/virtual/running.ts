import { WeakMap } from '../../runtime/builtins.js';
import { shared } from '../../runtime/shared.js';
import { currentScope } from '../../scope/context.js';
import type { Scope } from '../../scope/scope.js';
import type { VirtualClock } from './clock.js';

/** The virtual clocks of this thread, oldest first. */
export const runningClocks = shared('running-clocks', (): VirtualClock[] => []);

/** The scope that each subtest or `withVirtualTime` runs inside. */
export const outerScopes = shared('outer-scopes', () => new WeakMap<Scope, Scope>());

/** Whether `inner` is `outer`, or runs inside it. */
export function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, outerScopes.get(inner)));
}

export function clockOf(scope: Scope | undefined): VirtualClock | undefined {
  const clock = scope?.owner.clock as VirtualClock | undefined;
  return clock?.isRunning ? clock : undefined;
}

/** The scope of the running code, unless that has closed: what a test leaves running belongs to nobody. */
export function scopeInForce(): Scope | undefined {
  const scope = currentScope();
  if (!scope || scope.isOpen) return scope;
  return scope.owner.isOpen ? scope.owner : undefined;
}

/** The clock for code with no scope: that of the one virtual test, or of the innermost if they are nested. */
export function soleClock(): VirtualClock | undefined {
  const isOneNest = runningClocks.every((clock, index) => clock.outer === runningClocks[index - 1]);
  return isOneNest ? runningClocks.at(-1) : undefined;
}

/** The virtual clock that the running code is on, if any. */
export function clockInForce(): VirtualClock | undefined {
  const scope = scopeInForce();
  return scope ? clockOf(scope) : soleClock();
}
