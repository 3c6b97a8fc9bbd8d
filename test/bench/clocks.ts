import { medians, project, ratio, run } from './measure.ts';

const PROGRAM = `
const [clock, work, size] = process.argv.slice(2);
const count = Number(size);
const now = performance.now.bind(performance);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const workloads = {
  async row() { for (let index = 0; index < count; index++) await sleep(1000); },
  crowd: () => Promise.all(Array.from({ length: count }, (_, index) => sleep(1 + ((index * 104729) % 86413)))),
};
const fake = async () => (await import('@sinonjs/fake-timers')).default.install({ toFake: ['setTimeout', 'clearTimeout', 'Date'], loopLimit: Infinity });
let onClock = (body) => body();
if (clock === 'whenready') onClock = (await import('whenready')).withVirtualTime;
else if (clock === 'nextAsync') (await fake()).setTickMode({ mode: 'nextAsync' });
else onClock = await fake().then((timers) => (body) => Promise.all([body(), timers.runAllAsync()]));
const start = now();
await onClock(() => workloads[work]());
console.log('figure:', now() - start);
process.exit();`;

export function clocks() {
  const folder = project({ 'clocks.mjs': PROGRAM });
  return Object.entries({ row: '50,000 sleeps in a row', crowd: '50,000 timers at once' }).map(([work, title]) => {
    const time = (clock, count) => () => run(['clocks.mjs', clock, work, count], folder).figure;
    const [peer, runAll, ours, tenfold] = medians([
      time('nextAsync', 50_000),
      time('runAllAsync', 50_000),
      time('whenready', 50_000),
      time('whenready', 500_000),
    ]);
    return {
      work: title,
      'nextAsync ms': Math.round(peer),
      'runAllAsync ms': Math.round(runAll),
      'whenready ms': Math.round(ours),
      'times faster than nextAsync': ratio(peer, ours),
      'cost of 10× the timers': ratio(tenfold, ours),
    };
  });
}
