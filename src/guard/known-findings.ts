// The baseline is applied where the test runs, since afterwards its verdict could not be taken back.
import { pathFrom } from '../node/index.js';
import { JSON, Map } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';
import { type Attempt, type BaselineEntry, emitEvent } from '../report/index.js';
import { type FindingKind, findingKinds } from '../scope/index.js';
import { currentProject } from './project.js';
import type { TestNames } from './test-listener.js';

const state = threadSingleton('known-findings', () => ({
  /** For each entry: how much of its count the latest try of each test has used in this run of its file. */
  used: new Map<BaselineEntry, Map<number, { readonly attempt: number; readonly count: number }>>(),
  /** The way from the root to each test file. */
  paths: new Map<string, string>(),
}));

function pathOf(file: string | undefined = ''): string {
  if (!state.paths.has(file)) state.paths.set(file, pathFrom(currentProject().root, file));
  return state.paths.get(file) as string;
}

export function knownEntriesOf({ file, titles }: TestNames): readonly BaselineEntry[] {
  return currentProject().baseline?.entriesOf(pathOf(file), titles) ?? [];
}

/** Counts `count` findings against the test's entry for `kind`, and gives whether they fit in. */
export function takeKnown(test: TestNames & Attempt, kind: FindingKind, count: number): boolean {
  const entry = knownEntriesOf(test).find((each) => each.kind === kind);
  if (!entry) return false;
  const uses = state.used.get(entry) ?? new Map<number, { attempt: number; count: number }>();
  state.used.set(entry, uses);
  if (uses.get(test.test)?.attempt !== test.attempt) uses.delete(test.test);
  if ([...uses.values()].reduce((sum, use) => sum + use.count, count) > entry.count) return false;
  uses.set(test.test, { attempt: test.attempt, count: count + (uses.get(test.test)?.count ?? 0) });
  return true;
}

export function forgetKnownFindings(): void {
  state.used.clear();
}

/** Tells the command for which of the test's entries it has been looked through in full. */
export function emitRechecked(test: TestNames, isSure: (kind: FindingKind) => boolean | undefined): void {
  for (const { kind } of knownEntriesOf(test)) {
    const answer = findingKinds.includes(kind as FindingKind) ? isSure(kind as FindingKind) : undefined;
    if (answer !== undefined)
      emitEvent({ type: 'rechecked', file: test.file ?? '', test: test.titles, kind, isSure: answer });
  }
}

/** A test or a suite that a file has, whether it has run or not. */
export interface ListedTest {
  readonly titles: readonly string[];
  /** Whether it may have tests inside it that the runner has not come to know. */
  readonly mayHideTests: boolean;
}

export function hasEntriesIn(file: string | undefined): boolean {
  return (currentProject().baseline?.entriesIn(pathOf(file)).length ?? 0) > 0;
}

/** For a file that has loaded in full. An entry whose test it no longer has is fixed. */
export function emitRemovedTests(file: string | undefined, list: () => readonly ListedTest[]): void {
  if (!file || !hasEntriesIn(file)) return;
  const listed = new Map<string, boolean>();
  for (const { titles, mayHideTests } of list())
    listed.set(JSON.stringify(titles), mayHideTests || listed.get(JSON.stringify(titles)) === true);
  for (const { test, kind } of currentProject().baseline?.entriesIn(pathOf(file)) ?? []) {
    const mayBeThere =
      listed.has(JSON.stringify(test)) || test.some((_, depth) => listed.get(JSON.stringify(test.slice(0, depth))));
    if (!mayBeThere) emitEvent({ type: 'rechecked', file, test, kind, isSure: true });
  }
}
