import { readdirSync } from 'node:fs';
import { describeCases } from '../support/cases.ts';
import { isAtLeast, only, runners } from '../support/runners.ts';

describeCases(new URL('cases/done.js', import.meta.url), only('jest', 'mocha'));
for (const runner of runners) describeCases(new URL(`cases/${runner}.js`, import.meta.url), [runner]);

// A file such as vitest-4.1.js holds the cases that need that version.
for (const file of readdirSync(new URL('cases', import.meta.url))) {
  const [, runner, version] = /^(\w+)-([\d.]+)\.js$/.exec(file) ?? [];
  if (runner && isAtLeast(runner, version)) describeCases(new URL(`cases/${file}`, import.meta.url), only(runner));
}
