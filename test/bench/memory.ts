import { installed, medians, project, ratio, run } from './measure.ts';

/** How many times the plain run's peak the guarded one may reach. */
const LIMIT = 1.2;

/** Both run every file on one thread of the runner's own process. */
const runners = {
  jest: { bin: 'jest/bin/jest.js', args: ['--runInBand'] },
  vitest: {
    bin: 'vitest/vitest.mjs',
    args: ['run', '--globals', '--pool=threads', '--no-isolate', '--no-file-parallelism'],
  },
};

/** Prints the most that the process has had resident, in MB. */
const PEAK = `if (require('node:worker_threads').isMainThread)
  process.on('exit', () => console.log('figure: ' + process.resourceUsage().maxRSS / 1024));`;

const testFile = (index) => `const app = new Array(2 ** 20).fill(${index}.5);
test('sleeps', async () => {
  await new Promise((resolve) => setTimeout(resolve, 1));
  expect(app.length).toBe(2 ** 20);
});`;

/** Each file holds 8 MB, as a loaded application does, and starts a timer. */
export function memory() {
  const rows = Object.entries(runners).flatMap(([runner, { bin, args }]) =>
    [30, 300].map((files) => {
      const folder = project({
        'package.json': JSON.stringify({ jest: { transform: {} } }),
        'peak.cjs': PEAK,
        ...Object.fromEntries(Array.from({ length: files }, (_, index) => [`${index}.test.js`, testFile(index)])),
      });
      const launchers = [[installed(bin)], [installed('whenready/dist/cjs/cli/main.js'), runner]];
      const peakOf = (launcher) => () => run(['--require=./peak.cjs', ...launcher, ...args], folder).figure;
      const [plain, guarded] = medians(launchers.map(peakOf), 3);
      return {
        runner,
        files,
        'plain MB': Math.round(plain),
        'guarded MB': Math.round(guarded),
        ratio: ratio(guarded, plain),
      };
    }),
  );
  if (!rows.every((row) => row.ratio <= LIMIT)) {
    console.error(`The guarded peak is more than ${LIMIT} times the plain one.`);
    process.exitCode = 1;
  }
  return rows;
}
