import { types } from '../../node/builtins.js';
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Proxy } from '../../platform/builtins.js';
import type { TestBody } from './circus.js';

/** A scope, or the run of a hook. */
type Runs = Pick<TrackedScope, 'run'>;

/** Calls a test's or hook's function. It may pass another `done` and return another result. */
export type Around = (call: (...args: Parameters<TestBody>) => unknown, ...args: Parameters<TestBody>) => unknown;

/**
 * `body`, made to run in the scope that `scopeNow` gives. It is a proxy because circus looks at the function to see
 * whether it takes `done` or is a generator, and would take a plain wrapper of a generator for a passing test.
 */
export function inScope(body: TestBody, scopeNow: (takesDone: boolean) => Runs | undefined, around?: Around): TestBody {
  return new Proxy(body, {
    apply(target, self, args: Parameters<TestBody>) {
      const scope = scopeNow(args.length > 0);
      const call = (...given: Parameters<TestBody>): unknown => target.apply(self, given);
      if (!scope) return call(...args);
      const result = scope.run(() => (around ? around(call, ...args) : call(...args)));
      return types.isGeneratorObject(result) ? stepInScope(result, scope) : result;
    },
  });
}

/** A generator's code runs when circus steps it, which is outside the call. */
function stepInScope(generator: Generator, scope: Runs): Pick<Generator, 'next' | 'throw'> {
  return {
    next: (value) => scope.run(() => generator.next(value)),
    throw: (error) => scope.run(() => generator.throw(error)),
  };
}
