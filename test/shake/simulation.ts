// Drives the search of `--shake` with no processes. A simulated test is a function from its circumstances to a verdict.
import { variables } from '../../src/report/index.ts';
import { findingsOf } from '../../src/shake/finding.ts';
import { Search } from '../../src/shake/search.ts';

/** A Wednesday afternoon. */
export const TODAY = Date.UTC(2026, 11, 16, 14, 30);

const MOST_ROUNDS = 2000;
const LEVELS = {
  'timing-dependent': 'error',
  'date-dependent': 'error',
  'random-dependent': 'error',
  'order-dependent': 'warn',
  'unexplained-flake': 'warn',
};

export const lineAt = (line) => ({ file: '/project/code.js', line, column: 1 });

/** What the watchers see of a test that does these things. */
export const DATES = { dateLines: [lineAt(1)] };
export const DRAWS = { draws: [{ spot: 'draw', lines: [lineAt(2)] }] };
export const READINGS = { readings: 2, timeLines: [lineAt(3)] };
export const spots = (...ids) => ({ spots: ids.map((id) => ({ id, line: id, visits: 1, rank: 0 })) });

/** Mulberry32. */
export function generator(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

function resultOf(test, { variation, setting, seed, earlier, luck }) {
  const { name, file = name, suite = [], fails = () => false, isRare, ...seen } = test;
  const { delays = [], draw } = variation;
  const hasFailed = fails({
    ...variation,
    zone: setting.zone,
    // Its UTC fields are the local date and time.
    date: new Date(setting.moment ?? TODAY),
    delayAt: (spot) => delays.find((delay) => delay.spot === spot)?.time ?? 0,
    drawn: draw?.value ?? (seed === undefined ? luck() : generator(seed)()),
    before: earlier.map(({ test }) => test),
    failedBefore: earlier.filter(({ failure }) => failure).map(({ test }) => test),
    luck,
  });
  return {
    test: name,
    file,
    names: { name, titles: [...suite, name], file: `/project/${file}` },
    levels: LEVELS,
    duration: 5,
    run: { id: file, began: 0, soFar: 0 },
    canRepeat: true,
    wasFailedByGuard: false,
    seed,
    applied: delays.map(({ time }) => ({ lateness: 'answer', noun: 'write', time, lines: [lineAt(4)], isRare })),
    failure: hasFailed ? { message: 'wrong', location: lineAt(9) } : undefined,
    isTainted: earlier.some(({ failure }) => failure),
    ...seen,
  };
}

function runRound(tests, { tests: wanted, setting = {}, seed }, luck) {
  const results = [];
  for (const test of setting.isReversed ? tests.toReversed() : tests) {
    const variation = wanted ? wanted[test.name]?.variation : {};
    if (!variation || (wanted && test.isMissing)) continue;
    const earlier = results.filter(({ file }) => file === test.file);
    const first = variation.seed ?? seed;
    for (let turn = 0; turn < (variation.repeats ?? 1); turn++)
      results.push(resultOf(test, { variation, setting, seed: first && first + turn, earlier, luck }));
  }
  return results;
}

/** Searches `tests` to the end, or for so many `rounds`. A test has a file of its own, unless it names one. */
export function simulate(tests, { seed = 1, rounds: allowed = Infinity, prefersNewIn = [], ...options } = {}) {
  const luck = generator(seed);
  const results = runRound(tests, {}, luck);
  const search = new Search(results, { today: TODAY, mayVaryZone: true, variables, seed: seed * 1e6, ...options });
  const rounds = [];
  let cheapRounds = 0;
  for (
    let orders;
    rounds.length < allowed && (orders = search.planRound(true, prefersNewIn.includes(rounds.length)));
  ) {
    if (rounds.push(orders) > MOST_ROUNDS) throw new Error(`The search with the seed ${seed} does not end.`);
    if (!search.hasEndedCheapRounds) cheapRounds++;
    const outcomes = runRound(tests, orders, luck);
    results.push(...outcomes);
    search.hear(outcomes, false);
  }
  const found = findingsOf(search);
  const findings = found.map(({ finding }) => finding);
  return { search, rounds, cheapRounds, results, found, findings, problems: findings.map(({ problem }) => problem) };
}
