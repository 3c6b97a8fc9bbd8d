// Findings and reports for the tests of pure logic.
import { fold } from '../../src/report/fold.ts';

export const finding = (fields = {}) => ({
  kind: 'late-failure',
  level: 'error',
  isKnown: false,
  file: 'a.test.js',
  titles: ['users', 'finds'],
  name: 'users finds',
  location: { file: fields.file ?? 'a.test.js', line: 5, column: 3 },
  problem: 'It failed:',
  fix: 'wait for it.',
  related: [],
  ...fields,
});

export const reportOf = (findings, fields = {}) => ({ ...fold([], '/'), tests: 1, findings, ...fields });
