import { describeCases } from '../support/cases.ts';
import { isAtLeast, only, runners } from '../support/runners.ts';

describeCases(new URL('cases/done.js', import.meta.url), only('jest', 'mocha'));
for (const runner of runners) describeCases(new URL(`cases/${runner}.js`, import.meta.url), [runner]);
if (isAtLeast('vitest', '4.1')) describeCases(new URL('cases/vitest-4.1.js', import.meta.url), only('vitest'));
