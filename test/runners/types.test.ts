import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.ts';

test('the guarded test takes its options after a table or a condition too', async () => {
  const source = readFileSync(new URL('cases/types.ts', import.meta.url), 'utf8');
  expect(await typeErrors({ 'types.ts': source })).toBe('');
});

test('whenready/jest has its types under "module": "commonjs"', async () => {
  const source = `
    import { test } from 'whenready/jest';
    test('takes a clock', { clock: 'virtual' }, async () => {});
    // @ts-expect-error -- there is no such clock
    test('no such clock', { clock: 'fake' }, () => {});`;
  expect(await typeErrors({ 'package.json': '{}', 'types.ts': source }, { module: 'commonjs' })).toBe('');
});
