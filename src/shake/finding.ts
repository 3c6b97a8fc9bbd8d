import type { TestNames } from '../guard/test-listener.js';
import { pathFrom } from '../node/index.js';
import { Map } from '../platform/builtins.js';
import { codeAt, formatLocation, placeOf, shortPath } from '../platform/index.js';
import type { BaselineEntry, FindingRecord, Project, RunEvent } from '../report/index.js';
import type { AppliedDelay, FailureSummary } from './plan.js';
import type { Search } from './search.js';
import type { Discovery } from './test-search.js';
import type { Token } from './token.js';

/** `replay` is the command that repeats it. */
export function findingOf(
  { names, level, applied, failure }: Pick<Discovery, 'names' | 'level' | 'applied' | 'failure'>,
  replay?: string,
): FindingRecord {
  const [first] = applied;
  const location = first?.lines[0] ?? failure.location;
  return {
    kind: 'timing-dependent',
    level: level === 'warn' ? 'warn' : 'error',
    ...names,
    isKnown: false,
    file: names.file ?? '',
    location: location && placeOf(location),
    problem: `The test fails if ${applied.map(causeOf).join(', and if ')}.`,
    thrown: quoteFailure(failure),
    fix: first ? fixOf(first) : '',
    related: applied.flatMap((delay) =>
      delay.lines.map((line) => ({ label: causeOf(delay), ...placeOf(line), code: codeAt(line) })),
    ),
    replay,
  };
}

export function quoteFailure({ message, location }: FailureSummary): string {
  return location ? `${message} (${formatLocation(location)})` : message;
}

function causeOf({ lateness, noun, time }: AppliedDelay): string {
  switch (lateness) {
    case 'start':
    case 'answer':
      return `this ${noun} takes ${time} ms longer`;
    case 'bytes':
      return `what this ${noun} receives comes ${time} ms late`;
    case 'split':
      return `what this ${noun} receives comes in two parts, ${time} ms apart`;
    case 'timer':
      return `this timer fires ${time} ms late`;
    case 'stall':
      return `the thread stalls for ${time} ms ${noun}`;
  }
}

function fixOf({ lateness, noun, lines, overtakenBy, wasJoined }: AppliedDelay): string {
  if (lateness === 'timer' || lateness === 'stall')
    return 'a busy machine can stall for any time. Wait for the event itself, or run this in withVirtualTime(), where time is exact.';
  const awaited = lateness === 'bytes' || lateness === 'split' ? 'the data' : `the ${noun}`;
  if (wasJoined)
    return `wait for the data itself, and mark where a message ends, since several writes may come as one chunk.`;
  if (overtakenBy) {
    const { time, location } = overtakenBy;
    const where =
      location.file === lines[0]?.file ? `line ${location.line}` : `${shortPath(location.file)}:${location.line}`;
    return `wait for ${awaited} itself, not for the ${time} ms of ${where}.`;
  }
  if (lateness === 'split')
    return 'collect the bytes until the message is whole, since one write may come in several chunks.';
  return `wait for ${awaited} before whatever depends on it, since other work may get ahead.`;
}

/** What a search has found, and which of the baseline's entries it has tried again. `replayOf` gives a finding's command. */
export function eventsOfSearch(
  { discoveries, testSearches }: Search,
  { root, baseline }: Project,
  isAllKnown: boolean,
  replayOf: (token: Token) => string,
): RunEvent[] {
  const [kind, run] = ['timing-dependent', 'search'] as const;
  const entryOf = ({ file = '', titles }: TestNames): BaselineEntry | undefined =>
    baseline?.entriesOf(pathFrom(root, file), titles).find((entry) => entry.kind === kind);
  const used = new Map<BaselineEntry | undefined, number>();
  const findings = discoveries.map((discovery, test): RunEvent => {
    const entry = entryOf(discovery.names);
    const count = (used.get(entry) ?? 0) + 1;
    used.set(entry, count);
    const finding = {
      ...findingOf(discovery, replayOf(discovery)),
      isKnown: isAllKnown || count <= (entry?.count ?? 0),
    };
    return { type: 'finding', run, finding, charge: { test, attempt: 0, kind, count: 1 } };
  });
  const rechecks = testSearches
    .filter(({ survey }) => entryOf(survey.names))
    .map(({ survey: { names }, discovery, isExhausted }): RunEvent => {
      return {
        type: 'rechecked',
        run,
        file: names.file ?? '',
        test: names.titles,
        kind,
        isSure: isExhausted || discovery !== undefined,
      };
    });
  return [...findings, ...rechecks];
}
