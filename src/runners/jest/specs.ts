import { afterAll, beforeAll, describe, test } from '@jest/globals';
import { LONGEST_TIMER, printToStderr } from '../../node/index.js';
import { endsTestEarly, isError, show } from '../../platform/index.js';
import type { Runnable, SpecRunner } from '../../specs/spec-runner.js';
import { stylesOn } from '../../specs/styles.js';
import { watchTimeout } from './circus.js';
import { loadJestHost } from './load-host.js';
import { runsConcurrentTestsInPlace } from './running.js';

loadJestHost(false);

/** Jest has no way to turn a timeout off. */
const NO_TIMEOUT = LONGEST_TIMER;

const hasConcurrency = runsConcurrentTestsInPlace();
const timeoutNow = watchTimeout(globalThis);

const body = (run: Runnable) => (): Promise<void> => run({ timeout: timeoutNow() });

/** Jest prints nothing of a file whose tests were all skipped, not even a failed hook. */
let isFileReported = false;

const testBody = (run: Runnable) => (): Promise<void> =>
  body(run)().then(
    () => void (isFileReported = true),
    (error: unknown) => {
      isFileReported ||= !endsTestEarly(error);
      throw error;
    },
  );

const cleanUp = (run: Runnable) => (): Promise<void> =>
  body(run)().catch((error: unknown) => {
    if (!isFileReported) printToStderr(`A suite failed to clean up: ${isError(error) ? error.stack : show(error)}`);
    throw error;
  });

const runner: SpecRunner = {
  suite({ title, only }, define) {
    (only ? describe.only : describe)(title, define);
  },
  test({ title, only, parallel }, run) {
    if (!run) return test.skip(title, () => {});
    const register = parallel && hasConcurrency ? test.concurrent : test;
    (only ? register.only : register)(title, testBody(run), NO_TIMEOUT);
  },
  beforeAll: (run) => beforeAll(body(run), NO_TIMEOUT),
  afterAll: (run) => afterAll(cleanUp(run), NO_TIMEOUT),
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
