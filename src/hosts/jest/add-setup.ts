import { createRequire } from 'node:module';
import { unsupported } from '../../runtime/errors.js';
import { supported } from '../supported.js';

interface JestConfig {
  readConfigs?: (...args: unknown[]) => Promise<{ configs: { setupFilesAfterEnv: string[] }[] }>;
}

/**
 * Makes the Jest behind `command` run `setupFile` ahead of each project's own. `--setupFilesAfterEnv` would replace
 * theirs instead.
 */
export function addJestSetup(command: string, setupFile: string): void {
  const core = createRequire(command).resolve('@jest/core');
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
