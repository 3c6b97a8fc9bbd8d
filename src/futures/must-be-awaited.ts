import { NativePromise, Promise } from '../platform/builtins.js';
import { type Callable, captureTrace, isNative, peek, type Trace } from '../platform/index.js';
import { assertionRan, linkObligation, openScope } from '../scope/index.js';
import type { Obligation } from '../scope/obligations.js';
import type { Scope } from '../scope/scope.js';

/** One call of a public function: its name and the user's line. */
export interface Call {
  readonly subject: string;
  readonly trace: Trace;
}

/** The test's duty to wait for one call. */
class AwaitObligation implements Obligation {
  readonly fix = 'await it, or return it from the test.';
  readonly subject: string;
  readonly trace: Trace;
  readonly #scope: Scope;
  #isAwaited = false;
  #isChained = false;
  #endedInTime = false;

  constructor({ subject, trace }: Call, scope: Scope) {
    this.subject = subject;
    this.trace = trace;
    this.#scope = scope;
    this.#endedInTime = scope.bodyEnded;
    scope.obligations.add(this);
  }

  /** A chain that nobody awaits is fine if the body outlasted it, as one that ends in `done()` makes it do. */
  isMet(): boolean {
    return this.#isAwaited || (this.#isChained && this.#endedInTime);
  }

  onThen(isAwait: boolean): void {
    if (isAwait) this.#isAwaited = true;
    else this.#isChained = true;
    this.#releaseIfMet();
  }

  onSettled(): void {
    this.#endedInTime ||= !this.#scope.bodyEnded;
    this.#releaseIfMet();
  }

  #releaseIfMet(): void {
    if (this.isMet()) this.#scope.owner.obligations.delete(this);
  }
}

/** A promise that knows whether it is awaited. It has to be a subclass, since `await` skips a plain promise's `then`. */
class WatchedPromise<T> extends NativePromise<T> {
  #obligation: AwaitObligation | undefined;

  static watch<T>(promise: Promise<T>, obligation: AwaitObligation): Promise<T> {
    const watched = new WatchedPromise<T>((resolve, reject) => {
      promise.finally(() => obligation.onSettled()).then(resolve, reject);
    });
    return watched.#owe(obligation);
  }

  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#obligation?.onThen(isResolver(onFulfilled) && isResolver(onRejected));
    return (super.then(onFulfilled, onRejected) as WatchedPromise<A | B>).#owe(this.#obligation);
  }

  override finally(onFinally?: (() => void) | null): Promise<T> {
    // The built-in one passes `then` two functions that look just like those of an `await`.
    const cleanUp = (): Promise<void> => Promise.resolve(onFinally?.());
    return this.then(
      (value) => cleanUp().then(() => value),
      (reason) => cleanUp().then(() => Promise.reject(reason)),
    );
  }

  #owe(obligation: AwaitObligation | undefined): this {
    this.#obligation = obligation;
    if (obligation) linkObligation(this, obligation);
    return this;
  }
}

/** `await`, `Promise.all` and their kin subscribe with the engine's own nameless functions. */
function isResolver(handler: unknown): boolean {
  return peek(handler, 'name') === '' && isNative(handler);
}

/**
 * Runs the body of the public function `api`. The call counts as an assertion, and the guard fails a test that drops
 * the promise. Arguments are to be checked before, so that a bad one throws at once.
 */
export function mustBeAwaited<T>(subject: string, api: Callable, body: (call: Call) => Promise<T>): Promise<T> {
  const call = { subject, trace: captureTrace(api) };
  assertionRan(api);
  const scope = openScope();
  const promise = body(call);
  return scope ? WatchedPromise.watch(promise, new AwaitObligation(call, scope)) : promise;
}
