import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { chromium, launchOptions } from '../support/platforms.ts';
import { medians, project, ratio, run } from './measure.ts';

const PAGE = `
import FakeTimers from '@sinonjs/fake-timers';
import { withVirtualTime } from 'whenready';
const now = performance.now.bind(performance);
const clocks = {
  whenready: withVirtualTime,
  runAllAsync(body) {
    const timers = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'Date'], loopLimit: Infinity });
    return Promise.all([body(), timers.runAllAsync()]);
  },
};
globalThis.measure = async (clock) => {
  const start = now();
  await clocks[clock](async () => {
    for (let index = 0; index < 10_000; index++) await new Promise((resolve) => setTimeout(resolve, 1000));
  });
  return now() - start;
};`;

const PROGRAM = `
import { chromium } from 'playwright';
const browser = await chromium.launch(${JSON.stringify(launchOptions)});
const page = await browser.newPage();
await page.addScriptTag({ path: 'bundle.js' });
console.log('figure:', await page.evaluate((clock) => measure(clock), process.argv[2]));
await browser.close();`;

export function browser() {
  if (!chromium) return [{ skipped: 'chromium is not on the PATH' }];
  const folder = project({ 'page.mjs': PAGE, 'browser.mjs': PROGRAM });
  // fake-timers asks for these only on Node.
  const external = ['util', 'timers', 'perf_hooks'];
  buildSync({ entryPoints: [join(folder, 'page.mjs')], outfile: join(folder, 'bundle.js'), bundle: true, external });
  const time = (clock) => () => run(['browser.mjs', clock], folder).figure;
  const [peer, ours] = medians([time('runAllAsync'), time('whenready')], 3);
  return [
    {
      work: '10,000 sleeps in a row, in Chromium',
      'runAllAsync ms': Math.round(peer),
      'whenready ms': Math.round(ours),
      'times faster': ratio(peer, ours),
    },
  ];
}
