// A clock can run with no host installed, so every entry that has one imports this file. It patches nothing.
import { shared, overhear, peek, type RunnerTraits, runnerTraits } from '../runtime/index.js';
import { engine } from '../time/engine.js';
import { overhearVitestRequests } from './vitest/requests.js';

const traits: RunnerTraits[] = [
  {
    scripts: /[\\/]@vitest[\\/]runner[\\/]|[\\/]vitest[\\/]dist[\\/](?:chunks|vendor)[\\/](?:console|rpc|init|run)[.-]/,
    // One of these sets the timeouts of a worker's calls to the main process.
    goBetweens: /[\\/]vitest[\\/]dist[\\/](?:chunks|vendor)[\\/]index[.-]/,
    lendsTests: true,
    overdue: /^(?:Test|Hook) timed out in (\d+)ms/,
    prepareForClock(realm) {
      overhearVitestRequests(realm);
      // After `vi.setSystemTime`, this puts back the `Date` that Vitest saw as it loaded, which is not the forwarder.
      const vi = peek(peek(realm, '__vitest_index__'), 'vi') as object | undefined;
      overhear(vi, 'useRealTimers', () => engine.installForwarders(realm));
    },
  },
  {
    scripts:
      /[\\/]node_modules[\\/](?:jest-(?:circus|runner|runtime|worker|util)|@jest[\\/](?:core|console|reporters|transform))[\\/]/,
    // Jest's legacy ones look like spies, but nobody spies on both of these.
    hasFakeTimers: ({ setTimeout, process }) =>
      [setTimeout, peek(process, 'nextTick')].every((each) => peek(each, '_isMockFunction')),
  },
  { scripts: /[\\/]node_modules[\\/](?:mocha|workerpool)[\\/]/, overdue: /^Timeout of (\d+)ms exceeded/ },
  {
    scripts: /^node:internal\/test_runner\//,
    helpers: ['waitFor', 'poller'],
    hasFakeTimers: ({ setTimeout }) => peek(setTimeout, 'name') === 'bound #createTimer',
  },
];

shared('traits-registered', () => runnerTraits.push(...traits));
