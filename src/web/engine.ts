// The engine for browsers, Bun and Deno. Begin here. `web-scope.ts` is a test or a run inside one, `clock` is the virtual
// clock, and `browser` and `server` have what differs between a page and the other two.
import { realClock } from '../platform/index.js';
import { clockOf, openScope } from '../scope/index.js';
import type { Engine } from '../time/engine-types.js';
import { stateful } from './stateful.js';

export { isFollowed, watchFollowers } from './followers.js';

export const runOnOwnClock: Engine['runOnOwnClock'] = (body, options) => stateful.runOnOwnClock(body, options);

export const failuresOf: Engine['failuresOf'] = (body, options) => stateful.failuresOf(body, options);

export const runningTest: Engine['runningTest'] = () => stateful.runningTest();

export const clockInForce: Engine['clockInForce'] = () => clockOf(openScope());

/** Nothing records what a test on real time waits for. */
export const hangNote: Engine['hangNote'] = () => '';

export const markAsTest: Engine['markAsTest'] = (promise) => promise;

export const startTimeLimit: Engine['startTimeLimit'] = (limit, expire) =>
  limit === Infinity ? () => {} : realClock.schedule(() => expire(''), limit);

/** The command's options reach none of these platforms. */
export const tagFilters: Engine['tagFilters'] = () => ({});
