import { afterEachCall } from '../../platform/forward.js';
import { peek } from '../../platform/kinds.js';
import type { PackagedRunner } from '../facts.js';
import { observeVitestRequests } from './requests.js';

export const vitestFacts: PackagedRunner = {
  name: 'vitest',
  supported: 'Vitest 2 to 5',
  configLine: "setupFiles: ['whenready/vitest/setup'] under test in vitest.config.js",
  example: 'vitest run',
  package: {
    command: /^(.*[\\/]vitest)[\\/](?:vitest\.mjs|dist[\\/]cli\.js)$/,
    oldest: 2,
    newest: 5,
    install: 'vitest@4',
  },
  printOnlyArguments: /^(?:list|init|--merge-?[rR]eports.*)$/,
  textOptions: /^(?:-t|--testNamePattern)$/,
  snapshotFlags: /^(?:-u|--update)$/,
  assertionModules: ['vitest'],
  diffsIn: (realm) => (Symbol.for('$$jest-matchers-object') in realm ? 'anything' : undefined),

  scripts: /[\\/]@vitest[\\/]runner[\\/]|[\\/]vitest[\\/]dist[\\/](?:chunks|vendor)[\\/](?:console|rpc|init|run)[.-]/,
  // One of these sets the timeouts of a worker's calls to the main process.
  relayScripts: /[\\/]vitest[\\/]dist[\\/](?:chunks|vendor)[\\/]index[.-]/,
  awaitsTests: true,
  overdue: /^(?:Test|Hook) timed out in (\d+)ms/,
  restoresTimers: 'vi.useRealTimers()',
  prepareForClock(realm, clocks) {
    observeVitestRequests(realm, clocks);
    // After `vi.setSystemTime`, this puts back the `Date` that Vitest saw as it loaded, which is not the forwarder.
    const vi = peek(peek(realm, '__vitest_index__'), 'vi') as object | undefined;
    afterEachCall(vi, 'useRealTimers', clocks.restoreForwarders);
  },
};
