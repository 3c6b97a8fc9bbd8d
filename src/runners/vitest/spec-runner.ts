// The specs' view of Vitest, on Node and in a page.
import type * as Vitest from 'vitest';
import { peek, unsupported } from '../../platform/index.js';
import type { SpecRunner } from '../../specs/spec-runner.js';
import { vitestFacts } from './facts.js';

/** A setting, as `vi.setConfig` may have changed it. */
export const config = (name: string): unknown => peek(peek(peek(globalThis, '__vitest_worker__'), 'config'), name);

function configured(name: 'testTimeout' | 'hookTimeout'): number {
  const timeout = config(name);
  if (typeof timeout !== 'number') throw unsupported(`Vitest's ${name}`, vitestFacts.supported);
  return timeout;
}

/** To Vitest, 0 is no timeout. */
const limit = (timeout: number): number => (timeout > 0 ? timeout : Infinity);

const hook =
  (add: typeof Vitest.beforeAll): SpecRunner['beforeAll'] =>
  (run) => {
    const timeout = limit(configured('hookTimeout'));
    add(() => run({ timeout }), 0);
  };

/** `onAdded` is given each suite and test once Vitest has it. */
export function specRunnerOf(
  { afterAll, beforeAll, describe, test }: typeof Vitest,
  TestRunner: Pick<typeof Vitest.TestRunner, 'getCurrentSuite'>,
  onAdded?: (task: Vitest.RunnerTask | undefined) => void,
): SpecRunner {
  return {
    suite({ title, only, parallel }, define) {
      // Before Vitest 4, a suite takes no `only` among its options.
      const { suite } = (only ? describe.only : describe)(title, { concurrent: parallel }, define);
      onAdded?.(suite);
    },
    test({ title, only, parallel }, run) {
      const timeout = limit(TestRunner.getCurrentSuite().options?.timeout ?? configured('testTimeout'));
      test(title, { only, skip: !run, concurrent: parallel, timeout: 0 }, ({ signal }) => run?.({ timeout, signal }));
      onAdded?.(TestRunner.getCurrentSuite().tasks.at(-1) as Vitest.RunnerTask | undefined);
    },
    beforeAll: hook(beforeAll),
    afterAll: hook(afterAll),
  };
}
