import { shared } from '../runtime/index.js';
import { inFlight } from '../work/index.js';
import { Scope, type ScopeOptions, workOwner } from './scope.js';
import { claimStrayErrors } from './strays.js';

/** Opens a scope, and makes sure that its work and its uncaught errors find it. Its records may outlive a sandbox. */
export const createScope = shared('create-scope', () => (options: ScopeOptions): Scope => {
  inFlight.track(workOwner);
  claimStrayErrors();
  return new Scope(options);
});
