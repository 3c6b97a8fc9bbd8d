import type { TestIdentity } from '../guard/test-listener.js';
import { sharedClock } from '../node/clock/running.js';
import { natives } from '../node/index.js';
import { openScope, type TrackedScope } from '../node/scope/tracked-scope.js';
import { Map, Set } from '../platform/builtins.js';
import { findInScope } from '../scope/index.js';
import { isOwnWork } from './own-work.js';
import { currentPlan } from './plan.js';
import { ShakenStep } from './shaken-step.js';
import type { Variation } from './variation.js';

export const openTests = new Map<TrackedScope, ShakenTest>();

/** The test that the running code works for. Servers and pools outlive tests, and work for the one that is running. */
export function testAtWork(): ShakenTest | undefined {
  if (isOwnWork() || openTests.size === 0) return undefined;
  if (openScope()) return findInScope(openTests);
  const scopes = [...openTests.keys()];
  const innermost = scopes.at(-1) as TrackedScope;
  return scopes.every((scope) => scope.encloses(innermost)) ? openTests.get(innermost) : undefined;
}

/** One try of a test in a round. */
export class ShakenTest extends ShakenStep {
  readonly id: string;
  readonly identity: TestIdentity;
  readonly scope: TrackedScope;
  readonly variation: Variation;
  /** How many tries of it have come before in this thread. */
  readonly earlierTries: number;
  readonly outermost: ShakenTest | undefined;
  /** The tests that were open, or still had something delayed, while this one was open. */
  readonly neighbours = new Set<ShakenTest>();
  readonly #began = now();
  #ended: number | undefined;

  constructor(id: string, identity: TestIdentity, scope: TrackedScope, earlierTries: number) {
    const { sites } = identity.declaration;
    const variation = currentPlan().tests?.[id]?.variation ?? {};
    super(
      scope,
      sites.slice(0, 1),
      sites.map(({ script }) => script),
      variation.delays ?? [],
    );
    this.id = id;
    this.identity = identity;
    this.scope = scope;
    this.variation = variation;
    this.earlierTries = earlierTries;
    this.outermost = [...openTests.values()].find((other) => other.scope.encloses(scope));
  }

  override get hasExactTime(): boolean {
    return super.hasExactTime || (this.scope.clock !== undefined && !this.scope.clock.shared);
  }

  get duration(): number {
    return (this.#ended ?? now()) - this.#began;
  }

  close(): void {
    this.#ended = now();
  }
}

function now(): number {
  return natives.now() + (sharedClock()?.shared?.skipped() ?? 0);
}
