// From what tests ask for to the orders of a round, and from its results to their answers.
import { Map, Object, Set } from '../platform/builtins.js';
import type { Answer, Request } from './cause.js';
import type { Orders, Outcome, RoundOrders, TestResult } from './plan.js';
import { settingOf, type Variation } from './variation.js';

/** In milliseconds, and as a multiple of its first run: when a test that has no timeout is taken to hang. */
export const HANG = { time: 10_000, factor: 5 };

type TestRequest = readonly [
  test: Pick<TestResult, 'test' | 'file'>,
  request: Pick<Request, 'variation' | 'needsFile'>,
];

/** The requests have to agree on their setting. */
export function ordersFor(requests: readonly TestRequest[], surveys: readonly TestResult[]): RoundOrders {
  const wholeFiles = new Set(requests.flatMap(([{ file }, { needsFile }]) => (needsFile ? file : [])));
  const variations = new Map(
    surveys.flatMap(({ test, file }): [string, Variation][] => (wholeFiles.has(file) ? [[test, {}]] : [])),
  );
  for (const [{ test }, { variation }] of requests) {
    const { after = [], neighbour, ...landing } = variation;
    for (const other of after) variations.set(other, {});
    if (neighbour)
      variations.set(neighbour.test, { ...landing, ...(neighbour.delays && { delays: neighbour.delays }) });
    variations.set(test, variation);
  }
  const taking = new Map(surveys.flatMap((survey) => (variations.has(survey.test) ? [[survey.test, survey]] : [])));
  const ordersOf = (test: string, variation: Variation): Orders => ({
    variation,
    limit: HANG.time + HANG.factor * (taking.get(test)?.duration ?? 0),
  });
  return {
    setting: settingOf(requests[0]?.[1].variation ?? {}),
    files: [...new Set([...requests.map(([{ file }]) => file), ...[...taking.values()].map(({ file }) => file)])],
    tests: Object.fromEntries([...variations].map(([test, variation]) => [test, ordersOf(test, variation)])),
  };
}

export function byTest<T extends Outcome>(outcomes: readonly T[]): Map<string, T[]> {
  const tests = new Map<string, T[]>();
  for (const outcome of outcomes) if (!tests.get(outcome.test)?.push(outcome)) tests.set(outcome.test, [outcome]);
  return tests;
}

/** A test may run more than once, as in two projects of a runner. A failure in either counts. */
export function worstOf<T extends Outcome>(runs: readonly T[]): T {
  return runs.find(({ failure }) => failure) ?? (runs[0] as T);
}

export function isResult(outcome: Outcome): outcome is TestResult {
  return !outcome.isProvisional;
}

export function answersIn(outcomes: readonly Outcome[]): Map<string, Answer> {
  const results = outcomes.filter(isResult);
  return new Map(
    [...byTest(outcomes)].map(([test, all]) => {
      const runs = all.some(isResult) ? all.filter(isResult) : all;
      const worst = worstOf(runs);
      return [test, { ...worst, runs, earlier: () => (isResult(worst) ? testsBefore(worst, results) : []) }];
    }),
  );
}

/** Those of `results` that had run before `result` in its realm, without subtests. */
export function testsBefore(result: TestResult, results: readonly TestResult[]): TestResult[] {
  return results
    .slice(0, results.indexOf(result))
    .filter(({ run, outermost }) => run.id === result.run.id && !outermost);
}
