import { checkOneOf } from '../scope/arguments.js';
import { type CallSite, callSitesBelow, isUserSite } from '../scope/call-sites.js';
import type { Patience } from '../scope/settings.js';
import { shared } from '../scope/shared.js';
import type { Callable } from '../scope/traces.js';
import { parsePatience } from '../time/patience.js';
import { startWaitingFor } from './siblings.js';
import { clockModes, type TestOptions } from './test-options.js';

/** What is known of a test from the call that registered it. Each test has its own, which its retries share. */
export interface Declaration {
  /** That call, in the user's code. */
  readonly site: CallSite | undefined;
  readonly clock?: TestOptions['clock'];
  readonly patience?: Partial<Patience>;
  /** Set for a test that comes through our own `test` or a spec style, which the runner then takes for the caller. */
  readonly isOurs?: true;
}

const state = shared<{ current?: Declaration | undefined }>('declaration', () => ({}));

/** Runs `register`, which calls the runner, and marks the tests that it registers as guarded with these options. */
export function declaring<T>(site: CallSite | undefined, { clock, patience }: TestOptions, register: () => T): T {
  if (clock !== undefined) checkOneOf('clock', clock, clockModes);
  const outer = state.current;
  state.current = { site, clock, patience: parsePatience('patience', patience), isOurs: true };
  try {
    return register();
  } finally {
    state.current = outer;
  }
}

/**
 * For a host to call while its runner registers a test, at most `depth` frames below the user's call.
 * `undefined` means that the test is to be left alone.
 */
export function declarationNow(guardsAll: boolean, above: Callable, depth: number): Declaration | undefined {
  if (!state.current && !guardsAll) return undefined;
  const declaration = state.current ? { ...state.current } : { site: registeringSite(above, depth) };
  startWaitingFor(declaration);
  return declaration;
}

let usualDepth = 0;

/** Each frame is dear, and the user's call is nearly always as deep as it was for the last test. */
function registeringSite(above: Callable, depth: number): CallSite | undefined {
  const site = callSitesBelow(above, usualDepth).find(isUserSite);
  if (site) return site;
  const sites = callSitesBelow(above, depth);
  usualDepth = Math.max(usualDepth, sites.findIndex(isUserSite) + 1);
  return sites.find(isUserSite);
}
