import { natives } from '../scope/natives.js';
import type { Scope } from '../scope/scope.js';
import type { Soon } from '../scope/soon.js';
import type { Trace } from '../scope/traces.js';
import { type Expectations, settleDeadline, settleWork } from '../scope/work/settle.js';
import type { TestTime } from '../time/test-time.js';
import type { VirtualTimer } from '../time/virtual/timer.js';
import type { Audit } from './audit.js';
import { isWanted, levelOf } from './levels.js';
import { isClearedInSource } from './watchdogs.js';

/** One wait of a test for the work that it has left. */
export interface HoldOptions {
  readonly after: 'body' | 'clean-up';
  readonly time: TestTime | undefined;
  hasFailed(): boolean;
  /** Whether an error has come that the test has yet to be failed for. */
  hasStrays(): boolean;
}

/** Holds one test open, after its body and again after its clean-up, for one settle limit in all. */
export class Hold {
  /** Whether a timer has been left for the wait after the clean-up. */
  hasSparedTimers = false;
  readonly #scope: Scope;
  readonly #audit: Audit;
  #timeHeld = 0;
  #start = 0;

  constructor(scope: Scope, audit: Audit) {
    this.#scope = scope;
    this.#audit = audit;
  }

  /** Waits. `end` is to be called once that is over, which saves each test a promise. */
  begin({ after, time, hasFailed, hasStrays }: HoldOptions): Soon<void> {
    const scope = this.#scope;
    const start = (this.#start = natives.now());
    const mayWait = levelOf('late-failure', scope) !== 'off' || isWanted('unreached-assertion', scope);
    const deadline = mayWait ? settleDeadline(scope, start) - this.#timeHeld : start;
    const expectations: Expectations = {
      isExpectingMore: () => !hasFailed() && !hasStrays() && this.#audit.isWaiting(),
      spares: (origin) => after === 'body' && this.#leavesToCleanUp(origin, origin?.isSetUp === true),
    };
    if (!time) return settleWork(scope, deadline, expectations);
    const spares = (timer: VirtualTimer): boolean =>
      !mayWait || hasFailed() || (after === 'body' && this.#leavesToCleanUp(timer.origin, time.isFromSetUp(timer)));
    return time.runOut(spares, deadline, () => settleWork(scope, deadline, expectations));
  }

  end(): void {
    this.#timeHeld += natives.now() - this.#start;
  }

  /** A timer of the set-up, or one that the source clears, may be a watchdog. */
  #leavesToCleanUp(origin: Trace | undefined, isFromSetUp: boolean): boolean {
    const isSpared = isFromSetUp || (origin !== undefined && isClearedInSource(origin, this.#audit.path()));
    this.hasSparedTimers ||= isSpared;
    return isSpared;
  }
}
