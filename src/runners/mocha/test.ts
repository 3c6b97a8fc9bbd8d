import { checkOptions } from '../../platform/index.js';
import type { TestOptions } from '../../time/test-options.js';
import { guardApi } from '../guarded-api.js';
import { installMochaHost } from './host.js';

/** The `this` of a Mocha test. Mocha ships no types, so the usual members are spelt out here. */
interface Context {
  timeout(milliseconds: number | string): unknown;
  slow(milliseconds: number | string): unknown;
  retries(count: number): unknown;
  skip(): never;
  [key: string]: unknown;
}

interface Registered {
  timeout(milliseconds: number | string): Registered;
  slow(milliseconds: number | string): Registered;
  retries(count: number): Registered;
}

type Body = (this: Context, done: (error?: unknown) => void) => unknown;

interface Register {
  (name: string, body?: Body): Registered;
  (name: string, options: TestOptions & { readonly timeout?: number }, body: Body): Registered;
}

/**
 * Mocha's `it`, guarded, and taking `{ clock, now, patience, timeout }` before the body.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(installMochaHost(false).it, (register, args, options: { timeout?: number }) => {
  checkOptions('options', options, ['clock', 'patience', 'timeout', 'now']);
  const registered = register(...args) as Registered;
  return options.timeout === undefined ? registered : registered.timeout(options.timeout);
}) as Register & { readonly only: Register; readonly skip: Register };
