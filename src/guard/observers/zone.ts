// zone.js, which every Angular suite loads, puts a class of its own in the place of `Promise`. The engine's hooks do not
// see those promises.
import { offerToWatches } from '../../node/work/promises.js';
import { Reflect } from '../../platform/builtins.js';
import { type Callable, forward, peek } from '../../platform/index.js';

/** It is `null` while a promise is pending. */
const STATE = '__zone_symbol__state';

export function observeZonePromises(realm: object): void {
  const ZonePromise = peek(realm, 'Promise');
  if (peek(ZonePromise, '__zone_symbol__uncaughtPromiseErrors'))
    forward<Callable>(peek(ZonePromise, 'prototype') as object, 'then', { apply });
}

function apply(then: Callable, self: unknown, args: unknown[]): unknown {
  const result: unknown = Reflect.apply(then, self, args);
  offerToWatches(apply, () => ({
    isFollowed: false,
    get hasSettled(): boolean {
      return peek(result, STATE) !== null;
    },
  }));
  return result;
}
