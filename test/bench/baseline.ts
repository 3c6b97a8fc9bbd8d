// What 20,000 known findings add to a run of 20,000 tests on Mocha. The fair run to put beside it is one under --warn,
// which holds the same tests and makes the same findings. That prints each one, so a run whose findings `allow` excuses
// in silence is measured too.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, project, ratio, run } from './measure.ts';

const [FILES, TESTS_IN_FILE, ROUNDS] = [20, 1000, 3];

const COMMAND = ['mocha', '--reporter=dot', '*.test.cjs'];

function suite(prelude = '') {
  const test = (index) => `it('${index}', () => {\n  [].forEach((item) => assert.equal(item, ${index}));\n});\n`;
  const tests = Array.from({ length: TESTS_IN_FILE }, (_, index) => test(index)).join('');
  const source = `const assert = require('node:assert');\ndescribe('suite', () => {\n${prelude}\n${tests}});`;
  return project(Object.fromEntries(Array.from({ length: FILES }, (_, index) => [`${index}.test.cjs`, source])));
}

/** The milliseconds of CPU that the ended children of this process have used, with theirs. Only Linux tells. */
function cpuOfChildren() {
  if (process.platform !== 'linux') return NaN;
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1).split(' ').slice(13);
  return 10 * (Number(user) + Number(system));
}

function timed(args, folder) {
  const before = cpuOfChildren();
  const { wall } = run([installed('whenready/dist/cjs/cli/main.js'), ...args], folder);
  return { wall, cpu: cpuOfChildren() - before };
}

const medianOf = (samples, key) => samples.map((each) => each[key]).sort((a, b) => a - b)[samples.length >> 1];

export function baseline() {
  const [known, warned] = [suite(), suite()];
  const excused = suite(`beforeEach(() => require('whenready').allow('unreached-assertion'));`);
  timed(['--update-baseline', ...COMMAND], known);
  const { findings } = JSON.parse(readFileSync(join(known, 'whenready-baseline.json'), 'utf8'));
  if (findings.length !== FILES * TESTS_IN_FILE) throw new Error(`The baseline has ${findings.length} entries.`);

  // They take turns, so that a slow spell of the machine falls on all alike.
  const rounds = Array.from({ length: ROUNDS }, () => ({
    known: timed(COMMAND, known),
    warned: timed(['--warn', ...COMMAND], warned),
    excused: timed(COMMAND, excused),
  }));
  const figures = (way) =>
    ['wall', 'cpu'].map((key) =>
      medianOf(
        rounds.map((round) => round[way]),
        key,
      ),
    );
  const [knownWall, knownCpu] = figures('known');
  return ['warned', 'excused'].map((way) => {
    const [wall, cpu] = figures(way);
    return {
      beside: way,
      'its ms': Math.round(wall),
      'known ms': Math.round(knownWall),
      ratio: ratio(knownWall, wall),
      'its CPU ms': cpu,
      'known CPU ms': knownCpu,
      'CPU ratio': ratio(knownCpu, cpu),
    };
  });
}
