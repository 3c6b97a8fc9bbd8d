// node:test also times each suite as a whole and, before Node 24, each file. The shared clock may keep them from that.
import { process } from '../../node/builtins.js';
import { toPath } from '../../node/index.js';
import { Map } from '../../platform/builtins.js';
import { shortPath, threadSingleton } from '../../platform/index.js';
import { watchRealTimeout } from '../session.js';
import { isSuite, type NodeTest } from './internals.js';

export const flaggedTimeout: number =
  Number(/--test-timeout[= ](\d+)/.exec(process.execArgv.join(' '))?.[1]) || Infinity;

const fileTimeout = Number.parseInt(process.versions.node) < 24 ? flaggedTimeout : Infinity;
const file = process.argv[1] ?? '';

/** By suite, and for the file by the root. */
const watches = threadSingleton('node-outer-timeouts', () => new Map<NodeTest, () => void>());

/** For a test that is about to run on the shared clock. */
export function watchTimeoutsAround({ parent }: NodeTest): void {
  for (let outer = parent; outer; outer = outer.parent) {
    if (watches.has(outer) || (outer.parent && !isSuite(outer))) continue;
    const { name, loc, timeout } = outer;
    const watch = outer.parent
      ? watchRealTimeout({
          label: `the suite "${name}"`,
          place: () => loc && { ...loc, file: toPath(loc.file) },
          timeout: () => timeout ?? undefined,
        })
      : watchRealTimeout({ label: `the file ${shortPath(file)}`, place: () => undefined, timeout: () => fileTimeout });
    watches.set(outer, watch);
  }
}

/** For a suite, or the root, whose last test has ended. */
export function checkTimeoutOf(outer: NodeTest): void {
  watches.get(outer)?.();
  watches.delete(outer);
}
