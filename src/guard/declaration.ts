import { noteSourceMapper, toPath } from '../node/index.js';
import {
  type Callable,
  type CallSite,
  captureTrace,
  catchingFaults,
  locate,
  type Location,
} from '../platform/index.js';
import type { Patience } from '../scope/index.js';
import { declaredCall, REGISTRATION_DEPTH, resolveOptions } from '../time/declaring.js';
import type { ClockChoice, TestOptions } from '../time/test-options.js';
import { startWaitingFor } from './findings/unreached-assertion/siblings.js';
import { findLibraries } from './observers/libraries.js';
import { findTest } from './source/find-test.js';
import { isNewScript, locationOf, sourceFile } from './source/source-file.js';
import { unlessTooDeep } from './source/syntax.js';
import type { TestSource } from './source/test-source.js';

/** What is known of a test from the call that registered it. Each test has its own, which its retries share. */
export interface Declaration extends ClockChoice {
  /** That call in the user's code, and then the calls of any helpers of the user's through which it was made. */
  readonly sites: readonly CallSite[];
  /** Its body, if that is written in one of those calls. */
  readonly source?: TestSource | undefined;
  readonly patience?: Partial<Patience>;
  /** Set for a test that comes through our own `test` or a spec style, which the runner then takes for the caller. */
  readonly isOurs?: true;
}

/** Where a test file loads. */
export interface Loader {
  readonly realm: typeof globalThis;
  /** For a runner with a module system of its own: makes the `require` that the file at `path` has. */
  readonly createRequire?: (path: string) => (id: string) => unknown;
}

/** Room for a runner's own frames. Most tests are found within these, and a deep stack is slow to capture. */
const DIRECT_DEPTH = 8;

/** See `session.declare`. `ofSuite` are the options of ours that the test's suite has been given, if any. */
export function declarationNow(
  guardsAll: boolean,
  above: Callable,
  loader: Loader,
  ofSuite?: TestOptions,
): Declaration | undefined {
  const given = declaredCall();
  if (!given && !guardsAll && !ofSuite) return undefined;
  const chosen = (given ?? ofSuite) && { ...resolveOptions(given?.options ?? {}, ofSuite), isOurs: true as const };
  const declare = (sites: readonly CallSite[]): Declaration => ({ ...chosen, sites, source: sourceAt(sites, loader) });
  const sitesWithin = (depth: number): readonly CallSite[] =>
    catchingFaults(() => captureTrace(above, depth).userSites) ?? [];
  let declaration = declare(given?.sites ?? sitesWithin(DIRECT_DEPTH));
  if (!given && declaration.source?.mayBeWrapper !== false) declaration = declare(sitesWithin(REGISTRATION_DEPTH));
  startWaitingFor(declaration);
  return declaration;
}

/** See `session.declareAt`. */
export function declarationAt(sites: readonly CallSite[], loader: Loader): Declaration {
  const declaration = { sites, source: sourceAt(sites, loader) };
  startWaitingFor(declaration);
  return declaration;
}

function sourceAt(sites: readonly CallSite[], loader: Loader): TestSource | undefined {
  for (const site of sites) if (isNewScript(site.script)) catchingFaults(() => prepareScript(site, loader));
  return catchingFaults(() => unlessTooDeep(() => findTest(sites)));
}

/** Where its `sites` are in the source. */
export function locationsOf(declaration: Declaration | undefined): Location[] {
  return declaration?.sites.flatMap((site) => locationOf(site) ?? []) ?? [];
}

/** Reads and loads what the audit will need while the file is loading, since its tests may stub the means. */
function prepareScript(site: CallSite, { realm, createRequire }: Loader): void {
  noteSourceMapper(realm);
  const file = sourceFile(locate(site)?.file ?? toPath(site.script));
  if (file) findLibraries(file, realm, createRequire);
}
