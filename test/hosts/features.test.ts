import { describeCases } from '../support/cases.ts';
import { only, runners } from '../support/runners.ts';

describeCases(new URL('cases/done.js', import.meta.url), only('jest', 'mocha'));
for (const runner of runners) describeCases(new URL(`cases/${runner}.js`, import.meta.url), [runner]);
