// What `--shake` says of the search as a whole.
import { Set } from '../platform/builtins.js';
import { count, showTime } from '../platform/index.js';
import { countFindings, onOneLine } from '../report/reporters/text.js';
import { delayCause } from './delays/cause.js';
import { placesOf } from './delays/trials.js';
import { findingsOf } from './finding.js';
import type { TestResult } from './plan.js';
import type { Search } from './search.js';
import type { TestSearch } from './test-search.js';

const MOST_NAMES = 10;
const LAST_LINES = 15;

/** "34 of 120 places tried, 1 timing-dependent" */
export function describeProgress(search: Search): string {
  const found = countFindings(findingsOf(search).map(({ finding }) => finding)).join(', ') || 'no findings';
  const { places, triedPlaces } = reachOf(search);
  return search.suite.causes.includes(delayCause)
    ? `${triedPlaces} of ${count(places, 'place')} tried, ${found}`
    : found;
}

function reachOf({ testSearches }: Search): Record<'places' | 'triedPlaces' | 'lines' | 'triedLines', number> {
  const [lines, triedLines] = [new Set<string>(), new Set<string>()];
  let [places, triedPlaces] = [0, 0];
  for (const { survey, passed, discoveries } of testSearches) {
    const tried = [...passed, ...discoveries].flatMap(({ variation: { delays } }) =>
      delays?.length === 1 ? delays : [],
    );
    const spots = new Set(tried.map(({ spot }) => spot));
    places += placesOf(survey).length;
    triedPlaces += new Set(tried.map(({ spot, visit }) => `${spot} ${visit}`)).size;
    for (const { id, line } of survey.spots ?? [])
      for (const set of spots.has(id) ? [lines, triedLines] : [lines]) set.add(line);
  }
  return { places, triedPlaces, lines: lines.size, triedLines: triedLines.size };
}

/** For a search that has not come to its end. */
export function describeReach(search: Search): string {
  const { lines, triedLines } = reachOf(search);
  const cheap = `The rounds that vary all tests at once have ${search.hasEndedCheapRounds ? '' : 'not '}ended`;
  return `${cheap}${lines > 0 ? `, and ${triedLines} of ${count(lines, 'distinct line')} had a delay` : ''}.`;
}

export function describeSearch(search: Search, elapsed: number, remarks: readonly string[]): string {
  const { testSearches, rounds, missing, passedOver } = search;
  const surveysOf = (matches: (testSearch: TestSearch) => boolean): TestResult[] =>
    testSearches.filter(matches).map(({ survey }) => survey);
  const notes = [
    ...remarks,
    ...listOf(
      surveysOf(({ isUnderSuspicion }) => isUnderSuspicion),
      'failed in a round, with no time left to make sure',
    ),
    ...listOf(
      surveysOf(({ failsAlways, allRuns, discoveries }) => failsAlways && allRuns.passed + discoveries.length === 0),
      'failed in every run, and could not be shaken',
    ),
    ...listOf(passedOver, 'failed in another order too, but so many are not narrowed down in one search'),
    ...listOf(
      surveysOf((each) => missing.has(each)),
      'did not run in the rounds, as happens after a crash or with a name that changes',
    ),
  ];
  const work = `${count(testSearches.length, 'test')} shaken in ${count(rounds, 'round')} and ${showTime(elapsed)}`;
  return [`whenready: ${work}, ${describeProgress(search)}`, ...notes.map((note) => `  ${note}`)].join('\n');
}

function listOf(tests: readonly TestResult[], fate: string): string[] {
  if (tests.length === 0) return [];
  const names = tests.slice(0, MOST_NAMES).map(({ names }) => `  "${onOneLine(names.name)}"`);
  const rest = tests.length > MOST_NAMES ? [`  and ${tests.length - MOST_NAMES} more`] : [];
  return [`${count(tests.length, 'test')} ${fate}:`, ...names, ...rest];
}

/** `output` is that of the last round. */
export function describeEmptyRounds(output: string): string {
  const lines = output.split('\n').filter((line) => !/^\s*(?:at |$)/.test(line));
  return [
    'whenready: nothing was shaken, since the command ran none of those tests again. Its last run ended with:',
    ...(lines.length > 0 ? lines.slice(-LAST_LINES) : ['(no output)']).map((line) => `  ${line}`),
    'Fix: give a command that runs the same tests each time. If a task runner has a cache, turn that off.',
  ].join('\n');
}
