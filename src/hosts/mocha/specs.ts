import type { Host, Runnable } from '../../specs/host.js';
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
const host: Host = {
  suite: ({ title, only }, define) => (only ? mocha.describe.only : mocha.describe)(title, define),
  test: ({ title, only }, run) => (only ? mocha.it.only : mocha.it)(title, run && body(run)),
  beforeAll: (run) => mocha.before('set-up', body(run)),
  afterAll: (run) => mocha.after('clean-up', body(run)),
};

export const { asyncFunSuite, asyncFunSpec, asyncFlatSpec, asyncWordSpec, asyncFreeSpec, asyncFeatureSpec } =
  stylesOn(host);
