import { threadSingleton } from '../index.js';
import { inFlight } from '../work/index.js';
import { claimUncaughtErrors } from './claim-uncaught.js';
import { TrackedScope, type TrackedScopeOptions, workOwner } from './tracked-scope.js';

/** Opens a scope, and makes sure that its work and its uncaught errors find it. Its records may outlive a sandbox. */
export const createScope = threadSingleton('create-scope', () => (options: TrackedScopeOptions): TrackedScope => {
  inFlight.track(workOwner);
  claimUncaughtErrors();
  return new TrackedScope(options);
});
