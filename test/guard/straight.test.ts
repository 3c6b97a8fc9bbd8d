// A body that only awaits and asserts is not audited. Nothing that merely looks like one may get through that way.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runners, runSource } from '../support/runners.ts';

const PRELUDE = `
const load = async (value) => value, none = [], keep = (value) => value, bus = { on() {} };`;

const harmless = [
  'await load(1)',
  'await new Promise((resolve) => setImmediate(resolve))',
  'await load((row) => row.id)',
  'assert.equal(await load(1), 1)',
  `assert.deepEqual(await load({ a: [1, ')'] }), {\n  a: [1, ")"],\n})`,
  'assert.ok(await load(`}`)) /* ( */',
  'await load(1)\n  .finally()',
  `assert.match('"', /"/)`,
];

const CHECK = 'assert.equal(none.length, 0)';

/** Statements that keep an assertion from running. */
const traps = [
  `await load(() => ${CHECK})`,
  `await load(() => setImmediate(keep, ${CHECK}))`,
  `await load((row) => row.id + ${CHECK})`,
  `await load(function () { ${CHECK}; })`,
  `await load({ onEvent() { ${CHECK}; } })`,
  `await load({ get value() { return ${CHECK}; } })`,
  `await load(class { field = ${CHECK}; })`,
  `await load(\`\${keep(() => 1)}\`, async function* () { ${CHECK}; })`,
  `await load(/'/, () => ${CHECK}, /'/)`,
  `await load('//', () => ${CHECK})`,
  `bus.on('paid', () => {\n  ${CHECK};\n})`,
  `for (const row of keep(none)) ${CHECK}`,
  `while (keep(none).length) ${CHECK}`,
  `return\n${CHECK}`,
];

const forms = [(code) => `async () => {\n${code}\n}`, (code) => `async function () { ${code} }`];

const filler = fc.array(fc.constantFrom(...harmless), { maxLength: 2 });
const bodies = fc.sample(
  fc.tuple(filler, filler, fc.constantFrom(';\n', '; ', '\n', ' // )\n'), fc.constantFrom(...forms)),
  { seed: 20, numRuns: 10 * traps.length },
);

test.for(runners)('generated bodies fail exactly if they hold a trap, on %s', async (runner) => {
  const tests = bodies.map(([before, after, separator, form], index) => {
    const trap = index % 2 === 0 ? [traps[(index / 2) % traps.length]] : [];
    const ending = trap[0]?.match(/^bus/) ? ';' : '';
    const code = [...before, ...trap.map((each) => each + ending), ...after].join(separator);
    return { name: `${trap.length > 0 ? 'trap' : 'clean'} ${index}`, body: form(code) };
  });
  tests.push({
    name: 'trap in a callback that is the whole body',
    body: `() => keep(none).forEach(() => {\n${CHECK};\n})`,
  });
  const run = await runSource(
    runner,
    [PRELUDE, ...tests.map(({ name, body }) => `test('${name}', ${body});`)].join('\n'),
  );
  const bodiesNamed = (names) =>
    tests
      .filter(({ name }) => names.includes(name))
      .map(({ body }) => body)
      .join('\n\n');
  expect(run.tests).toHaveLength(tests.length);
  expect(bodiesNamed(run.passed.filter((name) => name.startsWith('trap')))).toBe('');
  expect(bodiesNamed(run.failed.filter((name) => name.startsWith('clean')))).toBe('');
  for (const name of run.failed) expect(run.verdict(name).message).toContain('[whenready unreached-assertion]');
});
