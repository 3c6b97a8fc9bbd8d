import { executionAsyncResource } from '../../node/builtins.js';
import { Array, Promise } from '../../platform/builtins.js';
import { unsupported } from '../../platform/index.js';
import { nodeFacts } from './facts.js';
import type { NodeTest } from './internals.js';

interface Child {
  start(...args: unknown[]): unknown;
}

/** node:test's internal `Suite`. */
export interface NodeSuite extends Pick<NodeTest, 'loc'> {
  readonly subtests: readonly Child[];
  /** Inherited from the suite around it. */
  timeout: number | null;
  concurrency: number;
}

/** The suite whose function is running, of which it is the async resource. */
export function suiteBeingDefined(): NodeSuite {
  const suite = executionAsyncResource() as Partial<NodeSuite>;
  if (!Array.isArray(suite.subtests) || typeof suite.concurrency !== 'number') {
    throw unsupported("node:test's Suite class", nodeFacts.supported);
  }
  return suite as NodeSuite;
}

/** Runs neighbours in `parallel` together, and every other child alone. node:test offers only all or none. */
export function runInGroups(suite: NodeSuite, parallel: WeakSet<object>): void {
  if (!suite.subtests.some((child) => parallel.has(child))) return;
  suite.concurrency = Infinity;
  let lastAlone: Promise<unknown> = Promise.resolve();
  let all = lastAlone;
  for (const child of suite.subtests) {
    const { start } = child;
    child.start = (...args) => {
      const ended = (parallel.has(child) ? lastAlone : all).then(() => start.apply(child, args));
      all = Promise.allSettled([all, ended]);
      if (!parallel.has(child)) lastAlone = all;
      return ended;
    };
  }
}
