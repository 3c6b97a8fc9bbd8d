import type { Runnable, SpecRunner } from '../../specs/spec-runner.js';
import { stylesOn } from '../../specs/styles.js';
import { installMochaHost } from './host.js';

interface Context {
  timeout(milliseconds?: number): number;
}

type Register = ((title: string, body?: (this: Context) => unknown) => void) & { readonly only: Register };

const mocha = installMochaHost(false) as unknown as Record<'describe' | 'it' | 'before' | 'after', Register>;

function body(run: Runnable): (this: Context) => Promise<void> {
  let timeout: number | undefined;
  return function () {
    // A retry inherits the timeout that the first try has turned off.
    timeout ??= this.timeout() || Infinity;
    this.timeout(0);
    return run({ timeout });
  };
}

/** Mocha runs the tests of a file one at a time, so `parallel` changes nothing. */
const runner: SpecRunner = {
  suite: ({ title, only }, define) => (only ? mocha.describe.only : mocha.describe)(title, define),
  test: ({ title, only }, run) => (only ? mocha.it.only : mocha.it)(title, run && body(run)),
  beforeAll: (run) => mocha.before('set-up', body(run)),
  afterAll: (run) => mocha.after('clean-up', body(run)),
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
