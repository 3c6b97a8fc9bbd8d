import { test as jestTest } from '@jest/globals';
import { type Callable, checkOptions } from '../../platform/index.js';
import type { Assertion } from '../../scope/index.js';
import type { TestOptions } from '../../time/test-options.js';
import { guardApi } from '../guarded-api.js';
import { loadJestHost } from './load-host.js';

type Done = (error?: unknown) => void;
type Body<Args extends readonly unknown[] = [Done]> = (...args: Args) => void | Assertion | PromiseLike<unknown>;
type Options = TestOptions & { readonly timeout?: number };

/** Adds a test for each row of a table. */
interface Table<Args extends readonly unknown[]> {
  (name: string | number | Callable, body: Body<Args>, timeout?: number): void;
  (name: string | number | Callable, options: Options, body: Body<Args>): void;
}

type TakesOptions = {
  (name: string, options: Options, body: Body): void;
  (name: string, body: Body, timeout?: number): void;
  each<Row extends readonly unknown[] | []>(rows: readonly Row[]): Table<Row>;
  each<Row>(rows: readonly Row[]): Table<[Row, Done]>;
} & { readonly [Key in 'only' | 'skip' | 'concurrent' | 'failing']: TakesOptions };

loadJestHost(false);

/**
 * Jest's `test`, guarded, and taking `{ clock, now, patience, timeout }` before the body.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(jestTest, (register, [name, body, timeout], options: { timeout?: number }) => {
  checkOptions('options', options, ['clock', 'patience', 'timeout', 'now']);
  return register(name, body, options.timeout ?? timeout);
}) as TakesOptions & typeof jestTest;
