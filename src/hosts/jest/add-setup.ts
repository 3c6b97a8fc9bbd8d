import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import { unsupported } from '../../runtime/errors.js';
import { supported } from '../supported.js';

interface JestConfig {
  readConfigs?: (...args: unknown[]) => Promise<{ configs: { setupFilesAfterEnv: string[] }[] }>;
}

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

  async function withSetup(...args: unknown[]): Promise<object> {
    const result = await readConfigs?.(...args);
    const configs = result?.configs.map((config) =>
      Object.freeze({ ...config, setupFilesAfterEnv: [setupFile, ...config.setupFilesAfterEnv] }),
    );
    return { ...result, configs };
  }
}

/** Jest's command hands over to the project's own copy, if there is one. */
function manifestOfJestThatRuns(folder: string): string {
  try {
    return createRequire(resolve('package.json')).resolve(`${basename(folder)}/package.json`);
  } catch {
    return join(folder, 'package.json');
  }
}
