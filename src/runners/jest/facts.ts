import { peek } from '../../platform/kinds.js';
import type { PackagedRunner } from '../facts.js';

export const jestFacts: PackagedRunner = {
  name: 'jest',
  supported: 'Jest 29 and 30',
  configLine: "setupFilesAfterEnv: ['whenready/jest/setup'] in jest.config.js",
  example: '--observe jest --coverage',
  package: { command: /^(.*[\\/]jest(?:-cli)?)[\\/]bin[\\/]jest\.js$/, oldest: 29, newest: 30, install: 'jest@30' },
  printOnlyArguments: /^--(?:listTests|showConfig|clearCache)$/,
  textOptions: /^(?:-t|--testNamePattern)$/,
  snapshotFlags: /^(?:-u|--update-?[sS]napshot)$/,
  assertionModules: ['@jest/globals'],
  diffsIn: (realm) => (Symbol.for('$$jest-matchers-object') in realm ? 'anything' : undefined),

  scripts:
    /[\\/]node_modules[\\/](?:jest-(?:circus|runner|runtime|worker|util)|@jest[\\/](?:core|console|reporters|transform))[\\/]/,
  // Its legacy ones look like spies, but nobody spies on both of these.
  hasFakeTimers: ({ setTimeout, process }) =>
    [setTimeout, peek(process, 'nextTick')].every((each) => peek(each, '_isMockFunction')),
  restoresTimers: 'jest.useRealTimers()',
};
