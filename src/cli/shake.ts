// `--shake` and `--replay` as the user meets them: the order of the runs, the budget, the report and the exit code.
import { constants } from 'node:os';
import { printToStderr } from '../node/index.js';
import { showTime } from '../platform/index.js';
import { relativeTo } from '../report/fold.js';
import { newFindings, type RunEvent, UsageError } from '../report/index.js';
import { describeShaken, resultsOf } from '../report/reporters/text.js';
import { eventsOfSearch, findingOf } from '../shake/finding.js';
import { HANG, Search } from '../shake/search.js';
import { formatToken, type Token } from '../shake/token.js';
import { describeEmptyRounds, describeProgress, describeSearch } from '../shake/wording.js';
import type { ShakeRequest } from './options.js';
import type { Output } from './output.js';
import { showProgress } from './progress.js';
import { type RoundResult, Rounds } from './rounds.js';

/** The default budget is so many times the first run, within these milliseconds. */
const BUDGET = { factor: 20, least: 60_000, most: 600_000 };

/** The part of the budget in which new places are tried. The rest is kept for making sure of failures. */
const TRYING_PART = 0.8;

/** Gives the exit code. */
export function shake(request: ShakeRequest, output: Output): Promise<number> {
  return withRounds(async (rounds) => {
    const survey = await rounds.run('survey', { tests: {} });
    const events = rounds.events();
    const finish = (code: number): number => Math.max(code, output.finish(output.reportOf(events), events));
    if (rounds.signal) return finish(codeOf(rounds.signal));
    if (survey.code === 0 && survey.results.length > 0)
      return finish(await searchFrom(survey, rounds, request, output, events));
    // A usage error has spoken for itself.
    if (survey.code === 2 && survey.results.length === 0) return 2;
    printToStderr(`\nwhenready: ${whyNotShaken(survey)}`);
    return finish(survey.code || 1);
  });
}

function whyNotShaken({ code }: RoundResult): string {
  return code === 0
    ? 'nothing was shaken, since no test ran.'
    : 'the suite is red to begin with, so nothing was shaken. Fix what fails, or leave it out with a filter of the\n' +
        "runner's. If the failures are findings of the guard, --warn turns them into warnings.";
}

/** Adds what it finds to `events`. */
async function searchFrom(
  survey: RoundResult,
  rounds: Rounds,
  request: ShakeRequest,
  output: Output,
  events: RunEvent[],
): Promise<number> {
  const { budget = output.project.config?.shake.budget, words } = request;
  const search = new Search(survey.results);
  const allowed = budget ?? Math.min(Math.max(BUDGET.factor * survey.duration, BUDGET.least), BUDGET.most);
  const began = performance.now();
  const elapsed = (): number => performance.now() - began;
  let pace = survey.duration;
  printToStderr('');
  const hideProgress = showProgress(() => {
    const left = Math.min(allowed - elapsed(), search.roundsLeft * pace);
    return `whenready: shaking, ${describeProgress(search)}, about ${showTime(left)} left`;
  });
  while (!rounds.signal && elapsed() < allowed) {
    const orders = search.planRound(elapsed() < TRYING_PART * allowed);
    if (!orders) break;
    const end = search.isTryingMore ? TRYING_PART * allowed : allowed;
    const hang = HANG.factor * survey.duration + search.longestWait(orders);
    const { results, duration } = await rounds.run('search', orders, Math.min(hang, end - elapsed()));
    search.hear(results, rounds.signal !== undefined || elapsed() >= end);
    pace = duration;
  }
  hideProgress();
  if (search.isFutile) {
    printToStderr(`\n${describeEmptyRounds(rounds.hiddenOutput())}`);
    return 1;
  }

  const replayOf = (token: Token): string =>
    ['npx', 'whenready', '--replay', formatToken(token), ...words].map(quoted).join(' ');
  const found = eventsOfSearch(search, output.project, output.updatesBaseline, replayOf);
  for (const event of found) events.push(event);
  const run = output.reportOf(found);
  const inOrderFound = found.flatMap((event) =>
    event.type === 'finding' && !event.finding.isKnown ? event.finding : [],
  );
  if (output.printsText)
    for (const finding of inOrderFound)
      printToStderr(`\n${describeShaken(relativeTo(output.project.root).findingIn(finding))}`);
  const outOfTime = `There is more to try than fits the budget of ${showTime(allowed)}. Raise it with --budget, or narrow the run with the runner's filters.`;
  const ending = rounds.signal ? 'The search was stopped.' : search.isOver ? undefined : outOfTime;
  const known =
    run.findings.some(({ isKnown }) => isKnown) || run.fixed?.length ? resultsOf(run).join(', ') : undefined;
  printToStderr(
    `\n${describeSearch(
      search,
      elapsed(),
      [known, ending].filter((note) => note !== undefined),
    )}`,
  );
  return newFindings(run, 'error').length > 0 ? 1 : rounds.signal ? codeOf(rounds.signal) : 0;
}

/** Gives the exit code. */
export function replay({ file, test, trial }: Token): Promise<number> {
  return withRounds(async (rounds) => {
    const { code, results } = await rounds.run('replay', { files: [file], tests: { [test]: { delays: trial } } });
    const runs = results.filter((each) => each.test === test);
    const result = runs.find(({ failure }) => failure) ?? runs[0];
    if (rounds.signal) return codeOf(rounds.signal);
    if (!result) throw stale('The command ran no such test', 'its file, its name or its line has changed');
    const { names, applied, failure } = result;
    const { name } = names;
    if (applied.length === 0 && failure) printToStderr(`\nwhenready: "${name}" failed before anything was held back.`);
    else if (applied.length === 0)
      throw stale(`"${name}" did not come to the place to hold back`, 'its code has changed');
    else if (failure)
      printToStderr(
        `\n${describeShaken(relativeTo(process.cwd()).findingIn(findingOf({ names, level: 'error', applied, failure })))}`,
      );
    else printToStderr(`\nwhenready: "${name}" passed in spite of the delay.`);
    return failure ? code || 1 : code;
  });
}

function stale(problem: string, cause: string): UsageError {
  return new UsageError(
    `The token of --replay does not fit. ${problem}: perhaps ${cause}.\n` +
      'Fix: run the command from the folder in which --shake ran, or run --shake again for a fresh token.',
  );
}

async function withRounds(use: (rounds: Rounds) => Promise<number>): Promise<number> {
  const rounds = new Rounds();
  try {
    return await use(rounds);
  } finally {
    rounds.close();
  }
}

function codeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

function quoted(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word.replaceAll('"', '\\"')}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
