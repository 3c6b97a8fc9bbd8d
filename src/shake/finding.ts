import type { TestNames } from '../guard/test-listener.js';
import { pathFrom } from '../node/index.js';
import { Map } from '../platform/builtins.js';
import { codeAt, formatLocation, placeOf } from '../platform/index.js';
import type { BaselineEntry, FindingRecord, Project, RunEvent } from '../report/index.js';
import { isShakeKind, type ShakeKind } from '../scope/index.js';
import type { Discovery, Explanation, Suite } from './cause.js';
import { causes } from './causes.js';
import type { FailureSummary, TestResult } from './plan.js';
import type { Search } from './search.js';
import type { TestSearch } from './test-search.js';
import type { Token } from './token.js';
import type { Variation } from './variation.js';

export function quoteFailure({ message, location }: FailureSummary): string {
  return location ? `${message} (${formatLocation(location)})` : message;
}

/** A finding before the baseline has been asked, and what repeats it. */
export interface Found {
  readonly finding: FindingRecord;
  readonly token: Token;
  readonly margin: number;
}

function foundIn(
  survey: TestResult,
  kind: ShakeKind,
  explanation: Explanation,
  failure: FailureSummary,
  variation: Variation,
): Found {
  const { predicate, lines, fix, doubt, margin = 0 } = explanation;
  const { names, levels, file, test } = survey;
  const location = lines[0] ?? failure.location;
  const isBrief = doubt === 'unlikely';
  const finding: FindingRecord = {
    kind,
    level: doubt || levels[kind] === 'warn' ? 'warn' : 'error',
    ...names,
    isKnown: false,
    file: names.file ?? '',
    location: location && placeOf(location),
    problem: `"${names.name}" ${predicate}${lines.length > 0 && !isBrief ? ':' : '.'}`,
    thrown: isBrief ? undefined : quoteFailure(failure),
    fix,
    related: isBrief ? [] : lines.map((line) => ({ label: 'At', ...placeOf(line), code: codeAt(line) })),
  };
  return { finding, margin, token: { file, test, variation } };
}

export function explained(discovery: Discovery, suite: Suite): Found {
  const { cause, survey, answer, variation } = discovery;
  return foundIn(survey, cause.kind, cause.explain(discovery, suite), answer.failure, variation);
}

/** The search of a test goes on after a cause that would seldom come about, which a later one then replaces. */
function likeliest(discoveries: readonly Discovery[], suite: Suite): Discovery[] {
  const major = discoveries.filter(({ cause }) => !cause.isMinor);
  const best = major.find((found) => found.cause.explain(found, suite).doubt !== 'unlikely') ?? major[0];
  return discoveries.filter((found) => found === best || found.cause.isMinor);
}

function unexplainedIn({
  survey,
  discoveries,
  allRuns: { failed, passed },
  unexplained,
  failsAlways,
  hasRecovered,
}: TestSearch): Found[] {
  const kind = 'unexplained-flake';
  if (!unexplained || passed === 0 || discoveries.length > 0 || survey.levels[kind] === 'off') return [];
  const explanation = {
    predicate: `has failed in ${failed} of ${failed + passed} runs, and nothing that was varied explains it`,
    lines: [],
    fix:
      failsAlways && !hasRecovered
        ? 'look for something that one run leaves for the next, such as a file or a row, since its last runs have all failed.'
        : 'look for what the test shares with other processes, or takes from outside.',
    margin: Infinity,
  };
  return [foundIn(survey, kind, explanation, unexplained, {})];
}

/** What will flake soonest comes first. A test fails with its subtests, whose findings say more. */
export function findingsOf({ testSearches, suite }: Search): Found[] {
  const byTest = testSearches.map((each) => ({
    survey: each.survey,
    all: [
      ...likeliest(each.discoveries, suite).map((discovery) => explained(discovery, suite)),
      ...(each.isUnderSuspicion ? [] : unexplainedIn(each)),
    ],
  }));
  const inSubtests = byTest.flatMap(({ survey, all }) => all.map(({ finding }) => [survey.outermost, finding.kind]));
  const isOwn = ({ token, finding }: Found): boolean =>
    token.variation.delays !== undefined ||
    !inSubtests.some(
      ([test, kind]) => test === token.test && (kind === finding.kind || finding.kind === 'unexplained-flake'),
    );
  const isWarning = ({ finding }: Found): number => Number(finding.level === 'warn');
  return byTest
    .flatMap(({ all }) => all.filter(isOwn))
    .sort((a, b) => isWarning(a) - isWarning(b) || a.margin - b.margin || 0);
}

/** What a search has found, and which of the baseline's entries it has tried again. `replayOf` gives a finding's command. */
export function eventsOfSearch(
  search: Search,
  { root, baseline }: Project,
  isAllKnown: boolean,
  replayOf: (token: Token) => string,
): RunEvent[] {
  const run = 'search';
  const entriesOf = ({ file = '', titles }: TestNames): readonly BaselineEntry[] =>
    baseline?.entriesOf(pathFrom(root, file), titles) ?? [];
  const used = new Map<BaselineEntry | undefined, number>();
  const found = findingsOf(search);
  const findings = found.map(({ finding, token }, test): RunEvent => {
    const { kind } = finding;
    const entry = entriesOf(finding).find((each) => each.kind === kind);
    const count = (used.get(entry) ?? 0) + 1;
    used.set(entry, count);
    const isKnown = isAllKnown || count <= (entry?.count ?? 0);
    return {
      type: 'finding',
      run,
      finding: { ...finding, replay: replayOf(token), isKnown },
      charge: { test, attempt: 0, kind, count: 1 },
    };
  });
  const rechecks = search.testSearches.flatMap((testSearch) => {
    const { names, levels, test } = testSearch.survey;
    const isTried = (kind: ShakeKind): boolean =>
      levels[kind] !== 'off' &&
      causes.every(
        (cause) => search.suite.causes.includes(cause) || (cause.kind !== kind && kind !== 'unexplained-flake'),
      );
    return entriesOf(names).flatMap(({ kind }): RunEvent[] => {
      if (!isShakeKind(kind) || !isTried(kind)) return [];
      const isFound = found.some(({ token, finding }) => token.test === test && finding.kind === kind);
      return [
        {
          type: 'rechecked',
          run,
          file: names.file ?? '',
          test: names.titles,
          kind,
          isSure: isFound || search.isExhausted(testSearch),
        },
      ];
    });
  });
  return [...findings, ...rechecks];
}
