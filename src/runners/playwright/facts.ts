import type { PackagedRunner } from '../facts.js';

export const playwrightFacts: PackagedRunner = {
  name: 'playwright',
  supported: 'Playwright 1.57 to 1.66',
  configLine: "import 'whenready/playwright/setup' in playwright.config.ts",
  example: 'playwright test',
  package: {
    names: ['@playwright/test', 'playwright'],
    command: /^(.*[\\/]node_modules[\\/](?:@playwright[\\/]test|playwright))[\\/]cli\.js$/,
    subcommand: /^test(?:-server)?$/,
    oldest: [1, 57],
    newest: [1, 66],
    install: '@playwright/test@1.66',
  },
  printOnlyArguments: /^(?:--list|show-report|show-trace|merge-reports)$/,
  textOptions: /^(?:-g|--grep(?:-invert)?)$/,
  assertionModules: ['@playwright/test', 'playwright/test'],

  // Not playwright-core, which the tests of any runner may use as a library.
  scripts: /[\\/]node_modules[\\/]playwright[\\/]lib[\\/]/,
  awaitsTests: true,
  refusesClock: true,
};

/** Matches the script of a worker, with the folder of the package `playwright` in a group. */
export const WORKER_SCRIPT =
  /^(.*[\\/]playwright)[\\/]lib[\\/](?:common[\\/]process|worker[\\/]workerProcessEntry)\.js$/;
