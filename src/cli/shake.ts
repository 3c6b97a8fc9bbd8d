// `--shake` as the user meets it: the order of the runs, the budget, the report and the exit code.
import { randomInt } from 'node:crypto';
import { printToStderr } from '../node/index.js';
import { showTime } from '../platform/index.js';
import { relativeTo } from '../report/fold.js';
import { newFindings, type RunEvent, variables } from '../report/index.js';
import { describeShaken, resultsOf } from '../report/reporters/text.js';
import type { Suite } from '../shake/cause.js';
import { eventsOfSearch } from '../shake/finding.js';
import type { TestResult } from '../shake/plan.js';
import { HANG, isResult } from '../shake/round-orders.js';
import { Search } from '../shake/search.js';
import { formatToken, type Token } from '../shake/token.js';
import { describeEmptyRounds, describeProgress, describeReach, describeSearch } from '../shake/wording.js';
import type { ShakeRequest } from './options.js';
import type { Output } from './output.js';
import { showProgress } from './progress.js';
import { type RoundResult, type Rounds, withRounds } from './rounds.js';
import { ShakeCache } from './shake-cache.js';

/** The default budget is so many times the first run, within these milliseconds. */
const BUDGET = { factor: 20, least: 60_000, most: 600_000 };

/** The part of the budget in which new things are tried. The rest is kept for making sure of failures. */
const TRYING_PART = 0.85;

/** How long the tests of a round that varies all at once may take: a part of the budget, and at least these milliseconds. */
const CHEAP_ROUND = { part: 1 / 100, least: 7000 };

/** Gives the exit code. */
export function shake(request: ShakeRequest, output: Output): Promise<number> {
  return withRounds(async (rounds) => {
    const first = await rounds.run('survey', {});
    const events = rounds.events();
    const finish = (code: number): number => Math.max(code, output.finish(output.reportOf(events), events));
    if (rounds.signal) return finish(rounds.codeOfSignal);
    // A usage error has spoken for itself.
    if (first.code === 2 && first.outcomes.length === 0) return 2;
    if (first.outcomes.length === 0) {
      printToStderr('\nwhenready: nothing was shaken, since no test ran.');
      return finish(first.code || 1);
    }
    const code = await searchFrom(first, rounds, request, output, events);
    return finish(first.code || code);
  });
}

/** A red run may have stopped short, and a finding of the guard is no failure of a test's own. A hidden run has neither. */
async function surveyFrom(first: RoundResult, rounds: Rounds, limit: number): Promise<TestResult[]> {
  const seen = first.outcomes.filter(isResult).filter(({ wasFailedByGuard }) => !wasFailedByGuard);
  const again = first.code === 0 ? [] : (await rounds.run('search', {}, limit)).outcomes.filter(isResult);
  // The later run is the whole one, and gives the order. Of the first, only its failures are news.
  const failed = new Map(seen.flatMap((result) => (result.failure ? [[result.test, result.failure]] : [])));
  const known = new Set(again.map(({ test }) => test));
  return [
    ...again.map((result) => ({ ...result, failure: result.failure ?? failed.get(result.test) })),
    ...seen.filter(({ test }) => !known.has(test)),
  ];
}

/** Adds what it finds to `events`. */
async function searchFrom(
  first: RoundResult,
  rounds: Rounds,
  request: ShakeRequest,
  output: Output,
  events: RunEvent[],
): Promise<number> {
  const configured = output.project.config?.shake;
  const { budget = configured?.budget, variables: chosen = configured?.vary ?? variables, words } = request;
  const allowed = budget ?? Math.min(Math.max(BUDGET.factor * first.duration, BUDGET.least), BUDGET.most);
  const began = performance.now();
  const elapsed = (): number => performance.now() - began;
  const cache = new ShakeCache(words);
  const surveys = await surveyFrom(first, rounds, allowed);
  const filesAtOnce = Math.max(1, surveys.reduce((sum, { duration }) => sum + duration, 0) / first.duration);
  const search = new Search(surveys, {
    cheapRoundLimit: filesAtOnce * Math.max(CHEAP_ROUND.least, CHEAP_ROUND.part * allowed),
    ...surroundings(),
    variables: chosen,
    seed: randomInt(1, 2 ** 40),
    rerank: (survey, trial) => cache.rankOf(survey, trial),
  });
  let [pace, timeOnFailures] = [first.duration, 0];
  printToStderr('');
  const hideProgress = showProgress(() => {
    const left = Math.min(allowed - elapsed(), search.roundsLeft * pace);
    return `whenready: shaking, ${describeProgress(search)}, about ${showTime(Math.max(0, left))} left`;
  });
  while (!rounds.signal && elapsed() < allowed) {
    const orders = search.planRound(
      elapsed() < TRYING_PART * allowed,
      timeOnFailures > Math.max(BUDGET.least, elapsed() / 2),
    );
    if (!orders) break;
    const end = search.isTryingMore ? TRYING_PART * allowed : allowed;
    const hang = HANG.factor * first.duration + search.longestWait(orders);
    const { outcomes, duration } = await rounds.run('search', orders, Math.min(hang, end - elapsed()));
    // A failure may take a long timeout each time, and is not to keep the other tests from being tried.
    if (!search.isTryingMore) timeOnFailures += duration;
    search.hear(outcomes, rounds.signal !== undefined || elapsed() >= end);
    pace = duration;
  }
  hideProgress();
  rounds.putBackReports();
  if (search.isFutile) {
    printToStderr(`\n${describeEmptyRounds(rounds.hiddenOutput())}`);
    return 1;
  }
  cache.save(search);

  const replayOf = (token: Token): string =>
    ['npx', 'whenready', '--replay', formatToken(token), ...words].map(quoted).join(' ');
  const found = eventsOfSearch(search, output.project, output.updatesBaseline, replayOf);
  for (const event of found) events.push(event);
  const run = output.reportOf(found);
  const { findingIn } = relativeTo(output.project.root);
  for (const event of output.printsText ? found : [])
    if (event.type === 'finding' && !event.finding.isKnown)
      printToStderr(`\n${describeShaken(findingIn(event.finding))}`);
  const remarks = [
    (run.findings.some(({ isKnown }) => isKnown) || Boolean(run.fixed?.length)) && resultsOf(run).join(', '),
    chosen.includes('date') && !search.suite.mayVaryZone && 'Time zones were not varied, since TZ is set.',
    !rounds.signal && !search.isOver && describeReach(search),
    rounds.signal
      ? 'The search was stopped.'
      : !search.isOver &&
        `There is more to try than fits the budget of ${showTime(allowed)}. Raise it with --budget, or narrow the run with the runner's filters.`,
  ];
  printToStderr(
    `\n${describeSearch(
      search,
      elapsed(),
      remarks.filter((remark) => remark !== false),
    )}`,
  );
  return newFindings(run, 'error').length > 0 ? 1 : rounds.codeOfSignal;
}

export function surroundings(): Omit<Suite, 'surveys'> {
  const now = new Date();
  return { today: now.getTime() - now.getTimezoneOffset() * 60_000, mayVaryZone: !process.env['TZ'] };
}

function quoted(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word.replaceAll('"', '\\"')}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
