import { NativePromise } from '../platform/builtins.js';
import type { Engine } from '../time/engine-types.js';

/** It has to be a subclass, since `await` skips a plain promise's `then`. */
class FollowedPromise<T> extends NativePromise<T> {
  #isFollowed = false;

  static isFollowed(promise: object): boolean {
    return #isFollowed in promise && promise.#isFollowed;
  }

  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#isFollowed = true;
    return super.then(onFulfilled, onRejected);
  }
}

export const watchFollowers: Engine['watchFollowers'] = (promise) =>
  new FollowedPromise((resolve, reject) => void promise.then(resolve, reject));

export const isFollowed: Engine['isFollowed'] = (promise) => FollowedPromise.isFollowed(promise);
