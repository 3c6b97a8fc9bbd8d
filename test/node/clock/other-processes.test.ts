// The shared clock beside what keeps real time.
import { describeCases } from '../../support/cases.ts';
import { only } from '../../support/runners.ts';

describeCases(new URL('cases/other-processes.js', import.meta.url), only('mocha'), {
  flags: ['--clock', 'virtual'],
  args: ['--require=./window.cjs', '--timeout=3500'],
  files: { 'window.cjs': `require('whenready').configure({ quietWindow: 60 });` },
});
