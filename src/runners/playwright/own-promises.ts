// The promises that the user's own code makes. After its first `await`, the stack of an async function no longer shows who
// called it, and a sleep calls Playwright not at all.
import { promiseHooks } from '../../node/builtins.js';
import { promiseStatusOf, type PromiseStatus } from '../../node/work/promises.js';
import { Map } from '../../platform/builtins.js';
import { catchingFaults } from '../../platform/index.js';
import { currentScope } from '../../scope/index.js';
import type { GuardedTest } from '../session.js';
import type { TestSource } from '../syntax.js';
import { type Call, type Caller, makersOfPromise } from './call.js';

/** Each new promise costs a look at the stack. */
const BUDGET = 10_000;

/** One call of an async function. */
interface Start {
  readonly callers: readonly Caller[];
  readonly status: PromiseStatus;
}

export class OwnPromises {
  /** By function, the earliest call that has not ended. If a call was dropped, it is the one that others overlap. */
  readonly #starts = new Map<string, Start>();
  readonly stop: () => void = () => {};

  constructor({ scope, audit }: GuardedTest, onConstructed: (call: Call) => void) {
    if (!audit.source || !mayDropCall(audit.source)) return;
    let budget = BUDGET;
    const onPromise = (promise: object, parent: object | undefined): void => {
      if (parent || !scope.encloses(currentScope()) || budget-- <= 0) return;
      catchingFaults(() => {
        const made = makersOfPromise(onPromise);
        if (!made) return;
        const callers = this.extended(made.callers);
        const [first, ...others] = callers;
        const status = promiseStatusOf(promise);
        if (made.isConstructed) onConstructed({ kind: 'sleep', name: 'setTimeout', callers, status });
        else if (first && this.#starts.get(first.inFunction)?.status.hasSettled !== false)
          this.#starts.set(first.inFunction, { callers: others, status });
      });
    };
    this.stop = promiseHooks.onInit(onPromise) as () => void;
  }

  /** Adds the calls that led to the outermost function, if that has been resumed after an `await`. */
  extended(callers: readonly Caller[]): readonly Caller[] {
    const outermost = callers.at(-1);
    const start = outermost && this.#starts.get(outermost.inFunction);
    return start && !start.status.hasSettled ? [...callers, ...start.callers] : callers;
  }
}

/** Whether the test has a statement that only makes a call, other than an assertion. Most have none, and pay nothing. */
function mayDropCall({ calls, syntax }: TestSource): boolean {
  return calls.some((call) => call.parent?.type === 'ExpressionStatement' && syntax.siteAt(call.start)?.node !== call);
}
