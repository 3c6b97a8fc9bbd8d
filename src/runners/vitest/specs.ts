import type { RunnerTask } from 'vitest';
import { toPath } from '../../node/index.js';
import { captureTrace, locate, peek, unsupported } from '../../platform/index.js';
import type { SpecRunner } from '../../specs/spec-runner.js';
import { stylesOn } from '../../specs/styles.js';
import { vitestFacts } from './facts.js';
import { installVitestHost } from './host.js';
import { workerState } from './internals.js';
import { vitest } from './running.js';
import { TestRunner } from './test-runner.js';

const { afterAll, beforeAll, describe, test } = vitest;

installVitestHost(false);

/** A setting, as `vi.setConfig` may have changed it. */
const config = (name: string): unknown => peek(workerState('config'), name);

function configured(name: 'testTimeout' | 'hookTimeout'): number {
  const timeout = config(name);
  if (typeof timeout !== 'number') throw unsupported(`Vitest's ${name}`, vitestFacts.supported);
  return timeout;
}

/** To Vitest, 0 is no timeout. */
const limit = (timeout: number): number => (timeout > 0 ? timeout : Infinity);

const hook =
  (add: typeof beforeAll): SpecRunner['beforeAll'] =>
  (run) => {
    const timeout = limit(configured('hookTimeout'));
    add(() => run({ timeout }), 0);
  };

/**
 * Vitest knows only lines of the test's own file, and looks a few frames up for one. What another file adds is given
 * the line that brings that file in, so that an IDE still has somewhere to go.
 */
function ensureLocation(task: RunnerTask | undefined): void {
  if (!task || task.location || !config('includeTaskLocation')) return;
  const path = toPath(String(workerState('filepath')));
  const site = captureTrace(ensureLocation, 40).userSites.find(({ script }) => toPath(script) === path);
  const found = (site && locate(site)) ?? TestRunner.getCurrentSuite().suite?.location;
  if (found) task.location = { line: found.line, column: found.column };
}

const runner: SpecRunner = {
  suite({ title, only, parallel }, define) {
    // Before Vitest 4, a suite takes no `only` among its options.
    ensureLocation((only ? describe.only : describe)(title, { concurrent: parallel }, define).suite);
  },
  test({ title, only, parallel }, run) {
    const timeout = limit(TestRunner.getCurrentSuite().options?.timeout ?? configured('testTimeout'));
    test(title, { only, skip: !run, concurrent: parallel, timeout: 0 }, ({ signal }) => run?.({ timeout, signal }));
    ensureLocation(TestRunner.getCurrentSuite().tasks.at(-1) as RunnerTask | undefined);
  },
  beforeAll: hook(beforeAll),
  afterAll: hook(afterAll),
};

const styleOf = stylesOn(runner);

/** A suite of plain tests: `test('drains in order', …)`. */
export const asyncFunSuite = styleOf('funSuite');
/** A subject and what it does: `it('drains', …)`. */
export const asyncFunSpec = styleOf('funSpec');
/** A subject and a verb: `it.should('drain', …)`. */
export const asyncFlatSpec = styleOf('flatSpec');
/** Nested clauses: `it.when('full', (it) => it.should('block', …))`. */
export const asyncWordSpec = styleOf('wordSpec');
/** Free text, nested at will: `spec('once closed', (spec) => spec.in('rejects', …))`. */
export const asyncFreeSpec = styleOf('freeSpec');
/** A feature and its scenarios: `scenario('drains', …)`. */
export const asyncFeatureSpec = styleOf('featureSpec');
