// Under `--check-leaks`, Mocha looks for new globals when it reports a test, which without the guard is before the hold
// and `afterEach`. So it is made to look then, and what it finds is kept until the report.
import { Reflect, WeakMap } from '../../platform/builtins.js';
import { hideOwnFrames } from '../../platform/index.js';
import type { MochaRunnable, MochaRunner } from './internals.js';

/** By a test's first try, since a finding may make Mocha repeat a try that it would have reported. */
const found = new WeakMap<MochaRunnable, unknown[]>();

const firstTryOf = (test: MochaRunnable): MochaRunnable => test.retriedTest?.() ?? test;

/** Gives the function to call when the body of a test has ended, unless that has failed and is to be repeated. */
export function patchGlobalsCheck(prototype: MochaRunner): (runner: MochaRunner, test: MochaRunnable) => void {
  const { checkGlobals } = prototype;

  prototype.checkGlobals = function (this: MochaRunner, runnable) {
    const errors = runnable && found.get(firstTryOf(runnable));
    if (!errors) return checkGlobals.call(this, runnable);
    found.delete(firstTryOf(runnable));
    for (const error of errors) this.fail(runnable, error);
  };

  return (runner, test) => {
    if (!runner.checkLeaks) return;
    const errors = found.get(firstTryOf(test)) ?? [];
    found.set(firstTryOf(test), errors);
    runner.fail = (_test, error) => void errors.push(error);
    try {
      checkGlobals.call(runner, test);
    } finally {
      Reflect.deleteProperty(runner, 'fail');
    }
    errors.forEach(hideOwnFrames);
  };
}
