import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.ts';
import { readCaseFile } from './support.ts';

test('values are inferred, and what would check nothing does not compile', async () => {
  expect(await typeErrors({ 'types.ts': readCaseFile('types.ts') })).toBe('');
});

test("the styles' types resolve without Node's", async () => {
  const source = `import { type Fixture, succeed } from 'whenready';
    import { asyncFlatSpec } from 'whenready/mocha';
    const withId: Fixture<{ id: number }> = (test) => test({ id: 1 });
    asyncFlatSpec('a', { fixture: withId }, (it) => it.should('b', ({ id }) => (id.toFixed(), succeed)));`;
  expect(await typeErrors({ 'a.ts': source }, { types: [], lib: ['es2023', 'dom'], skipLibCheck: false })).toBe('');
});
