import { test as jestTest } from '@jest/globals';
import type { TestOptions } from '../../guard/test-options.js';
import { checkOptions } from '../../scope/arguments.js';
import type { Assertion } from '../../scope/assertion.js';
import { guardApi } from '../guarded-api.js';
import { loadJestHost } from './load-host.js';

type Body = (done: (error?: unknown) => void) => void | Assertion | PromiseLike<unknown>;

type TakesOptions = {
  (name: string, options: TestOptions & { readonly timeout?: number }, body: Body): void;
  (name: string, body: () => Assertion, timeout?: number): void;
} & { readonly [Key in 'only' | 'skip' | 'concurrent' | 'failing']: TakesOptions };

loadJestHost(false);

/**
 * Jest's `test`, guarded, and taking `{ clock, patience, timeout }` before the body.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(jestTest, (register, [name, body, timeout], options: { timeout?: number }) => {
  checkOptions('options', options, ['clock', 'patience', 'timeout']);
  return register(name, body, options.timeout ?? timeout);
}) as typeof jestTest & TakesOptions;
