import type { SuiteAPI, SuiteFactory, TestAPI, TestContext, TestFunction, TestOptions as VitestOptions } from 'vitest';
import type { Callable } from '../../platform/index.js';
import type { TestOptions } from '../../time/test-options.js';
import { guardApi, passOptionsOn } from '../guarded-api.js';
import { installVitestHost } from './host.js';
import { vitest } from './running.js';

type Modifier = 'only' | 'skip' | 'concurrent' | 'fails';

type Options = TestOptions & VitestOptions;

/** Adds a test for each row of a table. */
interface Table<Args extends readonly unknown[]> {
  (name: string | Callable, body: (...args: Args) => unknown, timeout?: number): void;
  (name: string | Callable, options: Options, body: (...args: Args) => unknown): void;
}

type TakesOptions = {
  (name: string, options: Options, body: TestFunction): void;
  each<Row extends readonly unknown[] | []>(rows: readonly Row[]): Table<Row>;
  each<Row>(rows: readonly Row[]): Table<[Row]>;
  for<Row>(rows: readonly Row[]): Table<[Row, TestContext]>;
} & { readonly [Key in Modifier]: TakesOptions };

type Conditions = Record<'skipIf' | 'runIf', (condition: unknown) => TakesOptions & ReturnType<TestAPI['skipIf']>>;

installVitestHost(false);

/**
 * Vitest's `test`, guarded, and taking `clock`, `now` and `patience` among its options.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(vitest.test, passOptionsOn) as TakesOptions & Conditions & TestAPI;

type SuiteTakesOptions = {
  (name: string, options: Options, define: SuiteFactory): void;
} & { readonly [Key in 'only' | 'skip' | 'concurrent']: SuiteTakesOptions };

/**
 * Vitest's own `describe`, whose type here takes `clock`, `now` and `patience` for all the tests inside.
 *
 * @example
 * describe('the cache', { clock: 'virtual' }, () => {});
 */
export const describe = vitest.describe as SuiteTakesOptions & SuiteAPI;
