import { Error, Object, Promise } from '../platform/builtins.js';
import {
  captureTrace,
  checkCount,
  checkFunction,
  checkOptions,
  count,
  emitWarning,
  isThenable,
  show,
} from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { failureDelivered, openScope, succeed } from '../scope/index.js';
import type { Obligation } from '../scope/obligations.js';
import type { Duration } from '../time/duration.js';
import { resolvePatience } from '../time/patience.js';
import { outOfPatience, race } from './deadline.js';
import { mustBeAwaited } from './must-be-awaited.js';

/** What `Waiter.wait` waits for. */
export interface WaitOptions {
  /** How many calls of `dismiss` end the wait. The default is 1. */
  readonly dismissals?: number | undefined;
  /** The default is the patience in force. */
  readonly timeout?: Duration | undefined;
}

/**
 * Carries assertions in callbacks back to the test.
 *
 * @example
 * const waiter = new Waiter();
 * bus.on('paid', waiter.wrap((invoice) => {
 *   expect(invoice.due).toBe(0);
 *   waiter.dismiss();
 * }));
 * bus.pay('42');
 * await waiter.wait();
 */
export class Waiter {
  #dismissals = 0;
  #runningBlocks = 0;
  #hasWaited = false;
  #failure: { readonly error: unknown; isDelivered: boolean } | undefined;
  /** Looks again at the wait that is under way. */
  #review: (() => void) | undefined;
  readonly #scope = openScope();

  constructor() {
    const obligation: Obligation = {
      subject: 'new Waiter()',
      trace: captureTrace(Waiter),
      fix: 'end the test with `await waiter.wait()`.',
      isMet: () => this.#hasWaited,
    };
    this.#scope?.obligations.add(obligation);
    this.#scope?.finalChecks.push(() => {
      if (this.#failure && !this.#failure.isDelivered) throw this.#failure.error;
    });
  }

  /** Runs `block` now. What it throws or rejects with ends the wait. It does not dismiss. */
  readonly run = (block: () => unknown): void => {
    checkFunction('block', block);
    this.#guard(block);
  };

  /** `callback` as a function that runs it as `run` does. The result is `undefined` when it throws or rejects. */
  readonly wrap = <This, Args extends unknown[], R>(
    callback: (this: This, ...args: Args) => R,
  ): ((this: This, ...args: Args) => Guarded<R>) => {
    checkFunction('callback', callback);
    const guard = (block: () => R): Guarded<R> => this.#guard(block) as Guarded<R>;
    const wrapped = function (this: This, ...args: Args): Guarded<R> {
      return guard(() => callback.apply(this, args));
    };
    // Some libraries tell callbacks apart by how many parameters they declare.
    return Object.defineProperty(wrapped, 'length', { value: callback.length });
  };

  /** Counts one dismissal. One that comes before `wait` is remembered. */
  readonly dismiss = (): void => {
    this.#dismissals++;
    this.#review?.();
  };

  /** Waits for the dismissals, and rejects with the first error of any block. A success starts the count afresh. */
  wait(options: WaitOptions = {}): Promise<Assertion> {
    checkOptions('options', options, ['dismissals', 'timeout']);
    const { dismissals = 1, timeout } = options;
    checkCount('options.dismissals', dismissals);
    const patience = resolvePatience({ timeout }, 'options');
    if (this.#review) throw new Error('This Waiter is already being waited on. Await that wait before the next.');
    this.#hasWaited = true;
    return mustBeAwaited('Waiter.wait()', Waiter.prototype.wait, async (call) => {
      const ended = new Promise<void>((resolve) => {
        this.#review = () => {
          // A block that has dismissed may still fail, so the wait also outlasts every block that is running.
          if (this.#failure || (this.#dismissals >= dismissals && this.#runningBlocks === 0)) resolve();
        };
        this.#review();
      });
      const result = await race(ended, patience.timeout);
      this.#review = undefined;
      if (this.#failure) {
        this.#failure.isDelivered = true;
        throw this.#failure.error;
      }
      if (result.state === 'expired') {
        const running = this.#runningBlocks > 0 ? `, with ${count(this.#runningBlocks, 'block')} still running` : '';
        throw outOfPatience(call, patience, `${this.#dismissals} of ${count(dismissals, 'dismissal')}${running}.`);
      }
      this.#dismissals = 0;
      return succeed;
    });
  }

  #guard(block: () => unknown): unknown {
    try {
      const result = block();
      if (!isThenable(result)) return result;
      this.#runningBlocks++;
      return Promise.resolve(result)
        .catch((error: unknown) => this.#fail(error))
        .finally(() => {
          this.#runningBlocks--;
          this.#review?.();
        });
    } catch (error) {
      return this.#fail(error);
    }
  }

  #fail(error: unknown): undefined {
    failureDelivered(error);
    if (this.#failure) return;
    this.#failure = { error, isDelivered: false };
    if (this.#review) this.#review();
    else if (this.#scope && !this.#scope.owner.isOpen) void Promise.reject(error);
    // Without a scope nothing tells when the test is over, and another wait may yet deliver the error.
    else if (!this.#scope && this.#hasWaited) emitWarning(`A Waiter caught ${show(error)} after its wait.`);
  }
}

/** The result of a wrapped callback, whose failure goes to the waiter instead of the caller. */
type Guarded<R> = R extends PromiseLike<infer T> ? Promise<T | undefined> : R | undefined;
