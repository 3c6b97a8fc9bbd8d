import { test as vitestTest, type TestAPI, type TestFunction, type TestOptions as VitestOptions } from 'vitest';
import type { TestOptions } from '../../guard/test-options.js';
import { guardApi, passOptionsOn } from '../guarded-api.js';
import { installVitestHost } from './host.js';

type Modifier = 'only' | 'skip' | 'concurrent' | 'fails';

type TakesOptions = ((name: string, options: TestOptions & VitestOptions, body: TestFunction) => void) & {
  readonly [Key in Modifier]: TakesOptions;
};

installVitestHost(false);

/**
 * Vitest's `test`, guarded, and taking `clock` and `patience` among its options.
 *
 * @example
 * test('the cache expires', { clock: 'virtual' }, async () => {});
 */
export const test = guardApi(vitestTest, passOptionsOn) as TestAPI & TakesOptions;
