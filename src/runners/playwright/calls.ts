// The calls of one test that gave a promise of Playwright's: which of them nothing awaits, and which assertions failed.
import { types } from '../../node/builtins.js';
import { promiseStatusOf } from '../../node/work/promises.js';
import { Map, Set, WeakMap } from '../../platform/builtins.js';
import { type Callable, type CallSite, isError, locate, siteKey } from '../../platform/index.js';
import { assertionFailed, currentScope } from '../../scope/index.js';
import { type Finding, type GuardedTest, promiseChecked } from '../session.js';
import { type Node, siteAt, type TestSource } from '../syntax.js';
import { type Call, type Caller, type CallKind, directCallers, mustBeAwaited } from './call.js';
import { OwnPromises } from './own-promises.js';
import { asyncConditionsIn, mayBeIterated, type Misuse, traceUse } from './promise-use.js';
import { findingFor, unawaitedFix } from './wording.js';
import type { CallEnd } from './wrapper.js';

/** The errors of assertions that waited, with the test in which each failed. */
export const failedWaits = new WeakMap<object, TestSource | undefined>();

let current: Calls | undefined;

/** Those of the running test. A worker has one at a time, and listeners run in the context of none. */
export function currentCalls(): Calls | undefined {
  return current;
}

export class Calls {
  readonly #guard: GuardedTest;
  /** The latest from each place. Their source is read only when the body has ended. */
  readonly #unjudged = new Map<string, Call>();
  readonly #reported = new Set<Node>();
  readonly #ownPromises: OwnPromises;
  /** Where an assertion has failed without waiting for anything. */
  readonly #failedAt: CallSite[] = [];
  #latest: Call | undefined;
  /** How many matchers are running code of the user's, whose failed assertions are their business. */
  #trying = 0;

  constructor(guard: GuardedTest) {
    this.#guard = guard;
    this.#ownPromises = new OwnPromises(guard, (call) => this.#add(call));
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
  }

  close(): void {
    this.#ownPromises.stop();
    current = undefined;
  }

  begin(kind: CallKind, name: string, above: Callable): (CallEnd & Pick<Caller, 'site'>) | undefined {
    const callers = this.#ownPromises.extended(directCallers(above));
    if (!callers[0]) return undefined;
    // Nobody waits for a listener or a route handler, so what one does is in the background anyway.
    const isInListener = !this.#guard.scope.encloses(currentScope());
    const judgedAs = isInListener && !mustBeAwaited(kind) ? 'other' : kind;
    return {
      site: callers[0].site,
      returned: (result) => {
        if (!types.isPromise(result)) return result;
        this.#latest = { kind: judgedAs, name, callers, status: promiseStatusOf(result) };
        this.#add(this.#latest);
        return result;
      },
    };
  }

  beginAssertion(name: string, triesUsersCode: boolean, above: Callable): CallEnd {
    const call = this.begin('assertion', name, above);
    const { scope, audit } = this.#guard;
    const [isTry, isOfSetUp, isOfTeardown] = [this.#trying > 0, scope.work.isSettingUp, scope.work.isTearingDown];
    this.#trying += Number(triesUsersCode);
    const end = (): void => void (this.#trying -= Number(triesUsersCode));
    const threw = (error: unknown): void => {
      end();
      // Teardown closes the page under an assertion that has lost a race, and that is no failure of it.
      const isCutOff = current !== this || (scope.work.isTearingDown && !isOfTeardown);
      if (!isTry && !isCutOff && isError(error)) assertionFailed(error);
    };
    const rejected = (error: unknown): never => {
      if (isError(error)) failedWaits.set(error, audit.source);
      // A set-up that goes on without what it waited for has used the assertion as a wait. The checks come in the body.
      if (isOfSetUp) end();
      else threw(error);
      throw error;
    };
    const returned = (result: unknown): unknown => {
      if (!types.isPromise(result)) {
        end();
        return result;
      }
      const watched = result.then(end, rejected);
      return call ? call.returned(watched) : watched;
    };
    const threwAtOnce = (error: unknown): void => {
      if (call && !isTry) this.#failedAt.push(call.site);
      threw(error);
    };
    return { threw: threwAtOnce, returned };
  }

  /** For `expect(promise)`. The guard's own rule is for the promises that are not known here to be misused. */
  notePromiseAsSubject(promise: object, above: Callable): void {
    const latest = this.#latest;
    const isKnown = latest && !latest.status.hasSettled && traceUse(latest)?.type === 'checked';
    if (!isKnown) promiseChecked(promise, above);
  }

  /** The findings that the source shows for the calls so far. The other calls have until the test's end to be awaited. */
  takeFindings(hasFailed: boolean): Finding[] {
    const { scope, audit } = this.#guard;
    const misuses: Misuse[] = [];
    const failedChecks = hasFailed ? this.#failedAt.flatMap((site) => siteAt(locate(site)) ?? []) : [];
    for (const call of this.#unjudged.values()) {
      const use = traceUse(call, failedChecks);
      if (use?.type !== 'kept') misuses.push(...(use ? [use] : []));
      else if (/^(?:assertion|step|action|script)$/.test(call.kind) && !call.status.isFollowed && !mayBeIterated(call))
        scope.obligations.add({
          subject: `${call.name}()`,
          trace: { userSites: call.callers.map(({ site }) => site), caller: undefined },
          fix: unawaitedFix(call.kind),
          isMet: () => call.status.isFollowed,
        });
    }
    this.#unjudged.clear();
    if (audit.source) misuses.push(...asyncConditionsIn(audit.source));
    const isNew = ({ node }: Misuse): boolean => this.#reported.size < this.#reported.add(node).size;
    return misuses.filter(isNew).map(findingFor);
  }

  #add(call: Call): void {
    const key = call.callers.map(({ site }) => siteKey(site)).join();
    // Of the calls from one line, one that nothing has followed says the most.
    if (this.#unjudged.get(key)?.status.isFollowed !== false) this.#unjudged.set(key, call);
  }
}
