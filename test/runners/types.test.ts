import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.ts';

test('the guarded test takes its options after a table or a condition too', async () => {
  const source = readFileSync(new URL('cases/types.ts', import.meta.url), 'utf8');
  expect(await typeErrors({ 'types.ts': source })).toBe('');
});
