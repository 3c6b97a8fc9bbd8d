import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.ts';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

test('matchers, probes and properties infer what they should, and refuse the rest', async () => {
  const files = { 'matchers.ts': read('cases/types.ts'), 'futures.ts': read('../futures/cases/types.ts') };
  expect(await typeErrors(files)).toBe('');
});

test('the declarations need neither the types of Node nor those of the DOM', async () => {
  const source = `import { probe } from 'whenready'; import { equal, should } from 'whenready/matchers';
    void probe<number>().expectMsg().then((n) => should(n, equal(1)));`;
  const errors = await typeErrors({ 'bare.ts': source }, { types: [], lib: ['es2022'], skipLibCheck: false });
  expect(errors.split('\n').filter((line) => /bare|matchers|equality|probe|expect-call/.test(line))).toEqual([]);
});
