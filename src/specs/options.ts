import { Array, Object, RangeError, Set } from '../platform/builtins.js';
import { badArgument, checkFunction, checkOptions, isPlain } from '../platform/index.js';
import type { Patience } from '../scope/settings.js';
import { toMilliseconds } from '../time/duration.js';
import { parsePatience } from '../time/patience.js';
import { chooseClock, type ClockChoice } from '../time/test-options.js';
import type { AfterHook, BeforeHook } from './hooks.js';
import type { InheritedOptions } from './option-types.js';
import type { AnyFixture } from './run-fixtures.js';
import { checkTags } from './tags.js';
import type { Values } from './values.js';

/** The options of a suite or a test, as they come from the user. */
export interface GivenOptions extends InheritedOptions {
  readonly beforeAll?: BeforeHook;
  readonly afterAll?: AfterHook;
  readonly suiteFixture?: unknown;
  readonly beforeEach?: BeforeHook;
  readonly afterEach?: AfterHook;
  readonly fixture?: unknown;
}

/** The options in force: the nearest of each, with patience, tags and config merged. */
export interface SpecSettings extends ClockChoice {
  readonly patience: Partial<Patience>;
  readonly timeLimit?: number | undefined;
  readonly parallel: boolean;
  readonly oneInstancePerTest: boolean;
  readonly tags: readonly string[];
  readonly config: Values;
}

export const defaultSpecSettings: SpecSettings = {
  patience: {},
  parallel: false,
  oneInstancePerTest: false,
  tags: [],
  config: {},
};

const HOOKS = ['beforeAll', 'afterAll', 'beforeEach', 'afterEach'] as const;
const TEST_KEYS = [
  'fixture',
  'clock',
  'now',
  'patience',
  'timeLimit',
  'tags',
  'config',
  'parallel',
  'oneInstancePerTest',
];
const KEYS = { test: TEST_KEYS, suite: [...TEST_KEYS, 'suiteFixture', ...HOOKS] };

/** Checks `options`, and gives the settings that they make of `outer`. */
export function settingsFrom(kind: keyof typeof KEYS, options: GivenOptions, outer: SpecSettings): SpecSettings {
  checkOptions('options', options, KEYS[kind]);
  const { timeLimit, tags = [], config = {} } = options;
  const { parallel = outer.parallel, oneInstancePerTest = outer.oneInstancePerTest } = options;
  checkTags(tags);
  if (!isPlain(config)) throw badArgument('config', 'a plain object', config);
  for (const [name, flag] of Object.entries({ parallel, oneInstancePerTest })) {
    if (typeof flag !== 'boolean') throw badArgument(name, 'true or false', flag);
  }
  for (const name of HOOKS) if (options[name] !== undefined) checkFunction(name, options[name]);
  return {
    ...chooseClock(options, outer),
    patience: { ...outer.patience, ...parsePatience('patience', options.patience) },
    timeLimit: timeLimit === undefined ? outer.timeLimit : toTimeLimit(timeLimit),
    parallel,
    oneInstancePerTest,
    tags: Object.freeze([...new Set([...outer.tags, ...tags])]),
    config: Object.freeze({ ...outer.config, ...config }),
  };
}

function toTimeLimit(duration: unknown): number {
  const limit = toMilliseconds('timeLimit', duration);
  if (limit === 0) throw badArgument('timeLimit', 'above 0', duration, RangeError, 'For no limit, pass Infinity.');
  return limit;
}

/** The fixtures of the option called `name`, outermost first. */
export function fixturesFrom(name: string, option: unknown): AnyFixture[] {
  if (option === undefined) return [];
  if (Array.isArray(option)) return option.flatMap((each, index) => fixturesFrom(`${name}[${index}]`, each ?? null));
  if (typeof option !== 'function') throw badArgument(name, 'a fixture or an array of fixtures', option);
  return [option as AnyFixture];
}
