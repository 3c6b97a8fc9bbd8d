import { installed, medians, project, ratio, run } from './measure.ts';

const EXPECT = (value) => `expect(${value}).toBe(`;
const ASSERT = (value) => `assert.equal(${value}, `;
const NODE_ASSERT = `const assert = require('node:assert/strict');`;

const runners = {
  vitest: {
    bin: ['vitest/vitest.mjs'],
    args: ['run'],
    file: 'a.test.mjs',
    check: EXPECT,
    prelude: `import { test, expect, afterAll as after } from 'vitest';`,
  },
  jest: { bin: ['jest/bin/jest.js'], args: [], file: 'a.test.js', check: EXPECT, prelude: 'const after = afterAll;' },
  mocha: {
    bin: ['mocha/bin/mocha.js'],
    args: ['--timeout=10000'],
    file: 'a.test.js',
    check: ASSERT,
    prelude: `const test = it; ${NODE_ASSERT}`,
  },
  node: {
    bin: [],
    args: ['--test'],
    file: 'a.test.js',
    check: ASSERT,
    prelude: `const { test, after } = require('node:test'); ${NODE_ASSERT}`,
  },
};

/** Two functions that run `source`: with the plain runner, and with the command in front. */
function bothWays(name, source) {
  const { bin, args, file, prelude } = runners[name];
  const folder = project({ [file]: `${prelude}\n${source}` });
  const launchers = [bin.map(installed), [installed('whenready/dist/cjs/cli/main.js'), name]];
  return launchers.map((launcher) => () => run([...launcher, ...args, file], folder));
}

const wallOf = (start) => () => start().wall;
const figureOf = (start) => () => start().figure;
const forEachRunner = (measure) =>
  Object.entries(runners).map(([runner, { check }]) => ({ runner, ...measure(runner, check) }));
const repeat = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join('\n');

/** Each test is written out, so that the guard has 2,000 distinct assertions to place. */
export function guard() {
  const resolved = 'const load = async (value) => value;';
  const timed = 'const load = (value) => new Promise((resolve) => setTimeout(resolve, 1, value));';
  const awaiting = (check, value) => `async () => {\n  ${check(`await load(${value})`)}${value});\n}`;
  // An assertion in a callback may never run, so this is the shape that the guard has to audit.
  const chaining = (check, value) => `() => load(${value}).then((value) => {\n  ${check('value')}${value});\n})`;
  const shapes = {
    'await a promise': [resolved, awaiting],
    'await a 1 ms timer': [timed, awaiting],
    'chain on a promise': [resolved, chaining],
    'chain on a 1 ms timer': [timed, chaining],
  };
  return Object.entries(shapes).flatMap(([shape, [load, body]]) =>
    forEachRunner((runner, check) => {
      const tests = repeat(2000, (index) => `test('${index}', ${body(check, index)});`);
      const [plain, guarded] = medians(bothWays(runner, `${load}\n${tests}`).map(wallOf));
      return {
        '2,000 tests that': shape,
        'plain ms': Math.round(plain),
        'guarded ms': Math.round(guarded),
        ratio: ratio(guarded, plain),
      };
    }),
  );
}

export function awaits() {
  return forEachRunner((runner) => {
    const source = `test('a million awaits', async () => {
      const start = performance.now();
      for (let index = 0; index < 1e6; index++) await Promise.resolve();
      console.log('figure: ' + (performance.now() - start));
    });`;
    const [plain, guarded] = medians(bothWays(runner, source).map(figureOf), 3);
    return { 'plain ms': Math.round(plain), 'guarded ms': Math.round(guarded), ratio: ratio(guarded, plain) };
  });
}

/** Every test has a sentinel that does not run, so every test needs the parser. */
export function files() {
  const test = (index) =>
    `test('${index}', () => {\n  [].forEach(() => assert.fail());\n  assert.equal(String(${index}), '${index}');\n});`;
  return [20_000, 200_000].map((lines) => {
    const [plain, guarded] = medians(bothWays('mocha', repeat(lines / 4, test)).map(wallOf), 3);
    return {
      lines,
      'plain ms': Math.round(plain),
      'guarded ms': Math.round(guarded),
      'our µs a line': ratio((guarded - plain) * 1000, lines),
    };
  });
}

/** A runner keeps something of every test, so our share is the guarded heap less the plain one. */
export function heap() {
  return forEachRunner((runner, check) => {
    const shareAfter = (count) => {
      const source = `for (let index = 0; index < ${count}; index++) test('test ' + index, async () => {
        ${check('await new Promise((resolve) => setImmediate(resolve, index))')}index);
      });
      after(async () => {
        process.getBuiltinModule('v8').setFlagsFromString('--expose-gc');
        const collect = process.getBuiltinModule('vm').runInNewContext('gc');
        // node:test forgets a collected promise only in a later turn, and has reports to send.
        for (let round = 0; round < 3; round++) { collect(); await new Promise((resolve) => setTimeout(resolve, 50)); }
        collect();
        console.log('figure: ' + process.memoryUsage().heapUsed / 2 ** 20);
      });`;
      const [plain, guarded] = medians(bothWays(runner, source).map(figureOf), 1);
      return [plain, guarded - plain].map((megabytes) => Number(megabytes.toFixed(1)));
    };
    const [[plainFew, few], [plainMany, many]] = [shareAfter(2000), shareAfter(20_000)];
    return { 'plain MB, 2,000': plainFew, 'our MB, 2,000': few, 'plain MB, 20,000': plainMany, 'our MB, 20,000': many };
  });
}
