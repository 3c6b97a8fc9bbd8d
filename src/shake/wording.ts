// What `--shake` says of the search as a whole.
import { count, showTime } from '../platform/index.js';
import { quoteFailure } from './finding.js';
import type { Search } from './search.js';
import type { TestSearch } from './test-search.js';

const MOST_NAMES = 10;
const LAST_LINES = 15;

/** "34 of 120 places tried, 1 timing-dependent" */
export function describeProgress({ testSearches, discoveries }: Search): string {
  const total = (amount: (testSearch: TestSearch) => number): number =>
    testSearches.reduce((sum, each) => sum + amount(each), 0);
  const warnings = discoveries.filter(({ level }) => level === 'warn').length;
  const found = [
    discoveries.length > warnings && `${discoveries.length - warnings} timing-dependent`,
    warnings > 0 && `${warnings} timing-dependent (warning)`,
  ].filter(Boolean);
  const places = count(
    total(({ placeCount }) => placeCount),
    'place',
  );
  return `${total(({ tried }) => tried.size)} of ${places} tried, ${found.join(', ') || 'no findings'}`;
}

export function describeSearch(search: Search, elapsed: number, remarks: readonly string[]): string {
  const { testSearches, rounds } = search;
  const unproven = testSearches.filter(({ stage }) => stage === 'proving');
  const unsteady = testSearches.filter(({ undelayedFailure, discovery }) => undelayedFailure && !discovery);
  const missing = testSearches.filter(({ isMissing }) => isMissing);
  const notes = [
    ...remarks,
    ...listOf(unproven, 'failed under a delay, with no time left to make sure'),
    ...listOf(unsteady, 'failed in a round with nothing held back'),
    ...listOf(missing, 'did not run in the rounds, as happens after a crash or with a name that changes'),
  ];
  const work = `${count(testSearches.length, 'test')} shaken in ${count(rounds, 'round')} and ${showTime(elapsed)}`;
  return [`whenready: ${work}, ${describeProgress(search)}`, ...notes.map((note) => `  ${note}`)].join('\n');
}

function listOf(testSearches: readonly TestSearch[], fate: string): string[] {
  if (testSearches.length === 0) return [];
  const names = testSearches
    .slice(0, MOST_NAMES)
    .map(
      ({ survey, undelayedFailure }) =>
        `  "${survey.names.name}"${undelayedFailure ? `: ${quoteFailure(undelayedFailure)}` : ''}`,
    );
  const rest = testSearches.length > MOST_NAMES ? [`  and ${testSearches.length - MOST_NAMES} more`] : [];
  return [`${count(testSearches.length, 'test')} ${fate}:`, ...names, ...rest];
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
