import { installed, medians, project, ratio, run } from './measure.ts';

const PRINT_CPU = `process.on('exit', () => console.log('figure: ' + (process.cpuUsage().user + process.cpuUsage().system) / 1000));`;

/** The processor time of a Mocha run in which each test sleeps, and leaves 100 timers that outlive the run. */
export function leftovers() {
  return [10_000, 100_000].map((count) => {
    const folder = project({
      'a.test.js': `${PRINT_CPU}
        for (let test = 0; test < ${count / 100}; test++) it('test ' + test, () => {
          for (let timer = 0; timer < 100; timer++) setTimeout(() => {}, 3_600_000).unref();
          return new Promise((resolve) => setTimeout(resolve, 1));
        });`,
    });
    const whenready = installed('whenready/dist/cjs/cli/main.js');
    const launchers = [
      [installed('mocha/bin/mocha.js')],
      [whenready, 'mocha'],
      [whenready, '--clock=virtual', 'mocha'],
    ];
    const [plain, guarded, virtual] = medians(
      launchers.map((launcher) => () => run([...launcher, '--reporter=dot', 'a.test.js'], folder).figure),
      3,
    ).map(Math.round);
    return {
      timers: count,
      'plain ms': plain,
      'guarded ms': guarded,
      'virtual ms': virtual,
      ratio: ratio(virtual, plain),
    };
  });
}
