import { afterAll, beforeAll, describe, test, TestRunner } from 'vitest';
import { unsupported } from '../../scope/errors.js';
import { peek } from '../../scope/show.js';
import type { Host } from '../../specs/host.js';
import { stylesOn } from '../../specs/styles.js';
import { supported } from '../supported.js';
import { installVitestHost } from './host.js';

installVitestHost(false);

/** A timeout of the config, as `vi.setConfig` may have changed it. Vitest has no function that reads it. */
function configured(name: 'testTimeout' | 'hookTimeout'): number {
  const timeout = peek(peek(peek(globalThis, '__vitest_worker__'), 'config'), name);
  if (typeof timeout !== 'number') throw unsupported(`Vitest's ${name}`, supported.vitest.text);
  return timeout;
}

/** To Vitest, 0 is no timeout. */
const limit = (timeout: number): number => (timeout > 0 ? timeout : Infinity);

const hook =
  (add: typeof beforeAll): Host['beforeAll'] =>
  (run) => {
    const timeout = limit(configured('hookTimeout'));
    add(() => run({ timeout }), 0);
  };

const host: Host = {
  suite({ title, only, parallel }, define) {
    describe(title, { only, concurrent: parallel }, define);
  },
  test({ title, only, parallel }, run) {
    const timeout = limit(TestRunner.getCurrentSuite().options?.timeout ?? configured('testTimeout'));
    test(title, { only, skip: !run, concurrent: parallel, timeout: 0 }, ({ signal }) => run?.({ timeout, signal }));
  },
  beforeAll: hook(beforeAll),
  afterAll: hook(afterAll),
};

export const { asyncFunSuite, asyncFunSpec, asyncFlatSpec, asyncWordSpec, asyncFreeSpec, asyncFeatureSpec } =
  stylesOn(host);
