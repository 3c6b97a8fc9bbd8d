import { test as nodeTest, type TestContext } from 'node:test';
import type { TestOptions } from '../../time/test-options.js';
import { guardApi, passOptionsOn } from '../guarded-api.js';
import { installNodeHost } from './host.js';

interface NodeOptions {
  readonly concurrency?: number | boolean;
  readonly only?: boolean;
  readonly plan?: number;
  readonly signal?: AbortSignal;
  readonly skip?: boolean | string;
  readonly timeout?: number;
  readonly todo?: boolean | string;
}

type Body = (context: TestContext, done: (error?: unknown) => void) => unknown;

type TakesOptions = {
  (name: string, options: TestOptions & NodeOptions, body: Body): Promise<void>;
  (name: string, body: Body): Promise<void>;
} & { readonly [Key in 'only' | 'skip' | 'todo']: TakesOptions };

installNodeHost(false);

/**
 * node:test's `test`, guarded with its subtests, and taking `clock`, `now` and `patience` among its options.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(nodeTest, passOptionsOn) as typeof nodeTest & TakesOptions;
