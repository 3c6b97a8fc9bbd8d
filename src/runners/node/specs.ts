import { after, before, describe, test } from 'node:test';
import { inspect, process } from '../../node/builtins.js';
import { printToStderr } from '../../node/index.js';
import { Object, WeakSet } from '../../platform/builtins.js';
import { locate } from '../../platform/index.js';
import type { Entry, SpecRunner } from '../../specs/spec-runner.js';
import { stylesOn } from '../../specs/styles.js';
import { installNodeHost } from './host.js';
import { flaggedTimeout } from './outer-timeouts.js';
import { runInGroups, suiteBeingDefined } from './suites.js';

installNodeHost(false);

/** Without this flag, node:test has nothing but a complaint for `only`. */
const takesOnly = process.execArgv.includes('--test-only');

const parallelChildren = new WeakSet<object>();

/** The timeout for the tests of the suite that is being defined. */
let timeoutNow: number | undefined;

function noteParallel({ parallel }: Entry): void {
  const child = parallel && timeoutNow !== undefined && suiteBeingDefined().subtests.at(-1);
  if (child) parallelChildren.add(child);
}

/** Node 22 exits with 0 after a suite that fails by itself, whatever its file's exit code, so there the file fails. */
function failSuite(error: unknown): void {
  if (!process.versions.node.startsWith('22.')) throw error;
  printToStderr(inspect(error));
  process.exitCode ||= 1;
}

const hook =
  (add: typeof before): SpecRunner['beforeAll'] =>
  (run) => {
    const timeout = timeoutNow ?? Infinity;
    add(() => run({ timeout }).catch(failSuite), { timeout: Infinity });
  };

const runner: SpecRunner = {
  ignoresOnly: true,
  suite(entry, define) {
    void describe(entry.title, { ...(takesOnly && entry.only && { only: true }), concurrency: 1 }, () => {
      const suite = suiteBeingDefined();
      // node:test records its direct caller, which would be us.
      if (suite.loc && entry.site) Object.assign(suite.loc, locate(entry.site));
      const outer = timeoutNow;
      timeoutNow = outer ?? suite.timeout ?? flaggedTimeout;
      suite.timeout = null;
      try {
        define();
      } catch (error) {
        failSuite(error);
      } finally {
        timeoutNow = outer;
      }
      runInGroups(suite, parallelChildren);
    });
    noteParallel(entry);
  },
  test(entry, run) {
    const timeout = timeoutNow ?? Infinity;
    const options = { ...(takesOnly && entry.only && { only: true }), skip: !run, timeout: Infinity };
    void test(entry.title, options, ({ signal }) => run?.({ timeout, signal }));
    noteParallel(entry);
  },
  beforeAll: hook(before),
  afterAll: hook(after),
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
