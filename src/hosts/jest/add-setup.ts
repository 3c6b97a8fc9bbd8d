import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { commandSettings } from '../../guard/report/levels.js';
import { isLeftOut } from '../../races/shake/plan.js';
import { unsupported } from '../../runtime/errors.js';
import { isDelayingRound, isHiddenRound } from '../round.js';
import { supported } from '../supported.js';

interface JestConfig {
  readConfigs?: (...args: unknown[]) => Promise<{ globalConfig: object; configs: { setupFilesAfterEnv: string[] }[] }>;
}

interface Sequencer {
  sort: (tests: { path: string }[]) => unknown;
  cacheResults: () => void;
}

/** What keeps a round from writing anything, from stopping at a failure, and from waiting for what that has left open. */
const HIDDEN_ROUND = {
  updateSnapshot: 'none',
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
 * Makes the Jest in `folder` run `setupFile` ahead of each project's own. `--setupFilesAfterEnv` would replace
 * theirs instead.
 */
export function addJestSetup(folder: string, setupFile: string): void {
  const core = createRequire(manifestOfJestThatRuns(folder)).resolve('@jest/core');
  const jestConfig = createRequire(core)('jest-config') as JestConfig;
  const { readConfigs } = jestConfig;
  if (!readConfigs || !Reflect.set(jestConfig, 'readConfigs', withSetup)) {
    throw unsupported("jest-config's readConfigs", supported.jest.text);
  }

  if (commandSettings().round)
    leaveOutFiles(createRequire(createRequire(core).resolve('jest-config'))('@jest/test-sequencer'));

  async function withSetup(...args: unknown[]): Promise<object> {
    const result = await readConfigs?.(...args);
    const configs = result?.configs.map((config) =>
      Object.freeze({ ...config, setupFilesAfterEnv: [setupFile, ...config.setupFilesAfterEnv] }),
    );
    if (!isDelayingRound()) return { ...result, configs };
    const globalConfig = { ...result?.globalConfig, passWithNoTests: true, ...(isHiddenRound() && HIDDEN_ROUND) };
    return { ...result, configs, globalConfig: Object.freeze(globalConfig) };
  }
}

/** Jest sorts after it has taken its shard. Under a sequencer of the user's own, all files may run. */
function leaveOutFiles(module: unknown): void {
  const { prototype } = (module as { default: { prototype: Sequencer } }).default;
  const { sort } = prototype;
  prototype.sort = function (tests) {
    return sort.call(
      this,
      tests.filter(({ path }) => !isLeftOut(path)),
    );
  };
  if (isHiddenRound()) prototype.cacheResults = () => {};
}

/** Jest's command hands over to the project's own copy, if there is one. */
function manifestOfJestThatRuns(folder: string): string {
  try {
    return createRequire(resolve('package.json')).resolve(`${basename(folder)}/package.json`);
  } catch {
    return join(folder, 'package.json');
  }
}
