// @build entry
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { unsupported } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import type { RoundPolicy } from '../facts.js';
import { setupFileOf } from '../installation.js';
import { jestFacts } from './facts.js';
import type { GlobalHooks } from './global-setup.js';

interface ProjectConfig extends GlobalHooks {
  readonly runner: string;
  readonly setupFiles: string[];
  readonly setupFilesAfterEnv: string[];
}

interface Configs {
  readonly globalConfig: GlobalHooks & {
    readonly collectTests?: boolean;
    readonly forceExit?: boolean;
    readonly watch?: boolean;
    readonly watchAll?: boolean;
    readonly reporters?: readonly (readonly [name: string, options: unknown])[];
  };
  readonly configs: ProjectConfig[];
}

interface JestConfig {
  readConfigs?: (...args: unknown[]) => Promise<Configs>;
}

interface Sequencer {
  sort: (tests: { path: string }[]) => unknown;
  cacheResults: () => void;
}

const LATER_ROUND = { passWithNoTests: true, updateSnapshot: 'none' };

/** What keeps a round from writing anything, from stopping at a failure, and from waiting for what that has left open. */
const HIDDEN_ROUND = {
  collectCoverage: false,
  reporters: [],
  json: false,
  outputFile: undefined,
  testResultsProcessor: undefined,
  notify: false,
  bail: 0,
  forceExit: true,
};

/**
 * Makes the Jest in `folder` run our setup ahead of each project's own. `--setupFilesAfterEnv` would replace
 * theirs instead.
 */
export function attach(folder: string, round: RoundPolicy | undefined): void {
  const core = createRequire(manifestOfJestThatRuns(folder)).resolve('@jest/core');
  const jestConfig = createRequire(core)('jest-config') as JestConfig;
  const { readConfigs } = jestConfig;
  if (!readConfigs || !Reflect.set(jestConfig, 'readConfigs', withSetup)) {
    throw unsupported("jest-config's readConfigs", jestFacts.supported);
  }

  if (round) leaveOutFiles(createRequire(createRequire(core).resolve('jest-config'))('@jest/test-sequencer'), round);

  async function withSetup(...args: unknown[]): Promise<object> {
    const result = await readConfigs?.(...args);
    if (result) await watchMainProcess(result, core);
    // That flag only lists the tests, so the guard would never see a file's loading end.
    if (result?.globalConfig.collectTests) return result;
    const configs = result?.configs.map(withSetupFiles);
    if (!round) return { ...result, configs };
    const globalConfig = {
      ...result?.globalConfig,
      watch: false,
      watchAll: false,
      ...(!round.isFirstRun && LATER_ROUND),
      ...(round.isHidden && HIDDEN_ROUND),
    };
    // Jest reads this when the run is over.
    const { forceExit } = globalConfig;
    Object.defineProperty(globalConfig, 'forceExit', {
      enumerable: true,
      get: () => forceExit === true || round.hasFailures(),
    });
    return { ...result, configs, globalConfig: Object.freeze(globalConfig) };
  }
}

function withSetupFiles(config: ProjectConfig): ProjectConfig {
  const setupFile = setupFileOf(jestFacts);
  const setupFiles =
    config.setupFiles.length > 0 ? [join(dirname(setupFile), 'first-setup.js'), ...config.setupFiles] : [];
  return Object.freeze({ ...config, setupFiles, setupFilesAfterEnv: [setupFile, ...config.setupFilesAfterEnv] });
}

async function watchMainProcess({ globalConfig, configs }: Configs, core: string): Promise<void> {
  emitEvent({ type: configs.every(({ runner }) => /[\\/]jest-runner[\\/]/.test(runner)) ? 'reached' : 'out of reach' });
  if (globalConfig.watch || globalConfig.watchAll) emitEvent({ type: 'watching' });
  if (process.env['GITHUB_ACTIONS'] && globalConfig.reporters?.some(([name]) => name === 'github-actions'))
    emitEvent({ type: 'annotates', pid: process.pid });
  const withHooks = [globalConfig, ...configs].filter((config) => config.globalSetup ?? config.globalTeardown);
  if (withHooks.length > 0)
    await (await import('./global-setup.js')).watchGlobalHooks(createRequire(core)('@jest/transform'), withHooks);
}

/** Jest sorts after it has taken its shard. Under a sequencer of the user's own, all files may run. */
function leaveOutFiles(module: unknown, round: RoundPolicy): void {
  const { prototype } = (module as { default: { prototype: Sequencer } }).default;
  const { sort } = prototype;
  prototype.sort = function (tests) {
    return sort.call(
      this,
      tests.filter(({ path }) => round.keeps(path)),
    );
  };
  if (round.isHidden) prototype.cacheResults = () => {};
}

/** Jest's command hands over to the project's own copy, if there is one. */
function manifestOfJestThatRuns(folder: string): string {
  try {
    return createRequire(resolve('package.json')).resolve(`${basename(folder)}/package.json`);
  } catch {
    return join(folder, 'package.json');
  }
}
