import { printToStderr } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { Set } from '../platform/builtins.js';
import { locate, type Location } from '../platform/index.js';
import { type AuditGap, emitEvent } from '../report/index.js';
import type { Declaration } from './declaration.js';
import type { Finding } from './findings/finding.js';
import { lateAssertionFindings } from './findings/late-assertion.js';
import { asyncPredicateFindings, checkedPromiseFindings } from './findings/missing-await.js';
import { type AuditedTest, swallowedFinding } from './findings/swallowed-failure/finding.js';
import { DroppedChecks, droppedChecksIn } from './findings/unreached-assertion/dropped-checks.js';
import { emptyWaitFindings } from './findings/unreached-assertion/empty-waits.js';
import {
  droppedSteps,
  isUnrunComparison,
  runsStraight,
  unreachedSites,
} from './findings/unreached-assertion/finding.js';
import { hasWaitingSibling, stopWaitingFor } from './findings/unreached-assertion/siblings.js';
import { uncheckedFindings } from './findings/unreached-assertion/unchecked.js';
import { unfinishedFindings, unreachedFinding } from './findings/unreached-assertion/wording.js';
import { isLookedFor, isWanted } from './levels.js';
import { observeLoadedLibraries } from './observers/libraries.js';
import { currentMoment, TestRecord, wasDelivered } from './observers/recorder.js';
import { ancestorsOf } from './source/nodes.js';
import type { Site } from './source/sites.js';
import { sourceFile } from './source/source-file.js';
import { syntaxOf, unlessTooDeep } from './source/syntax.js';
import type { TestSource } from './source/test-source.js';

const unreadableFiles = new Set<string>();

/** Compares what one test's assertions did with what its source says that they should. */
export class Audit {
  readonly record: TestRecord;
  readonly #scope: TrackedScope;
  readonly #declaration: Declaration;
  readonly #realm: typeof globalThis;
  readonly #droppedChecks: DroppedChecks | undefined;
  readonly #runsStraight: boolean;
  /** The findings that stand for as long as no assertion has run. */
  #ifBlank: Finding[] | undefined;
  #gap: AuditGap | undefined;
  /** The dropped checks that were still pending when the body returned. */
  #leftByBody: Location[] = [];
  /** A hold asks again and again, and the answer changes only when an assertion runs. */
  #missed: { readonly moment: number; readonly sites: Site[] } | undefined;

  constructor(scope: TrackedScope, declaration: Declaration, realm: typeof globalThis) {
    this.#scope = scope;
    this.#declaration = declaration;
    this.#realm = realm;
    if (!this.source) this.#explainGap();
    observeLoadedLibraries(realm);
    const dropped = this.#examine(droppedChecksIn);
    if (dropped.length > 0) this.#droppedChecks = new DroppedChecks(scope, dropped, realm);
    this.#runsStraight = dropped.length === 0 && this.#examine((test) => [runsStraight(test, realm)])[0] === true;
    // A spec has to make an assertion, and only its line tells the user's from a dependency's.
    this.record = new TestRecord(scope, declaration.isOurs || !this.#runsStraight);
  }

  get source(): TestSource | undefined {
    return this.#declaration.source;
  }

  readonly isInTest = (location: Location): boolean => this.source?.contains(location) === true;

  noteEndOfBody(): void {
    const dropped = this.#droppedChecks;
    if (dropped) this.#leftByBody = this.#examine((test) => dropped.unsettledPlaces(test));
  }

  /** Whether the test would fail for an assertion that has not run yet. */
  isWaiting(): boolean {
    return (
      !this.#isDone() &&
      this.#examine((test) => [...this.#unreached(test), ...this.#dropped(test)]).some(({ kind }) =>
        isWanted(kind, this.#scope),
      )
    );
  }

  /** Whether a real check of the test has yet to run, even if the test would not be failed for that. */
  hasChecksToCome(): boolean {
    if (this.#scope.allowed.has('unreached-assertion')) return false;
    if (this.record.startedChecks.some((isPending) => isPending())) return true;
    if (this.#isDone()) return false;
    const toCome = this.#examine<object>((test) => [
      ...this.#missedSites(test).filter((site) => !test.isInTeardown(site)),
      ...droppedSteps(test),
      ...(this.#droppedChecks?.findings(test) ?? []),
      ...(test.sites.length === 0 ? this.#unchecked(test) : []),
    ]);
    // A `t.plan` has been met by now. Jest and Vitest count `expect.assertions` later.
    return toCome.length > 0 && this.source?.plan !== 'checked with the body';
  }

  /** Whether one of `frames` is in a statement of the test with a comparison that has yet to run. */
  leadsToComparison(frames: readonly Location[]): boolean {
    const found = this.#examine(({ sites, syntax }) =>
      sites.filter((site) => {
        const around = ancestorsOf(site.node, this.source?.body).filter(({ type }) => type === 'ExpressionStatement');
        const isLedTo = around.some((statement) => frames.some((frame) => syntax.file.contains(statement, frame)));
        return isLedTo && isUnrunComparison(site, syntax);
      }),
    );
    return found.length > 0;
  }

  /** Whether an assertion has failed, and its error has not surfaced so far. */
  hasLooseFailure(): boolean {
    return [...this.record.failures.values()].some(({ error }) => !wasDelivered(error));
  }

  /** The findings of a test that has passed. A dropped promise of ours explains the assertions that did not run. */
  findings(hasDroppedPromise: boolean): Finding[] {
    const { checkedPromises, emptyWaits, failures, hasGaps, lateRuns } = this.record;
    if (!hasGaps) stopWaitingFor(this.#declaration);
    if (this.#isDone() && failures.size + lateRuns.size + checkedPromises.length + emptyWaits.length === 0) return [];
    const swallowed = unlessTooDeep(() => this.#swallowed()) ?? [];
    const others = this.#examine((test) => {
      if (this.#missedSites(test).length > 0 && !test.plan) {
        if (hasGaps) this.#gap = 'too many assertions';
        else if (test.mayHaveUnseenSiblings) this.#gap = 'shared body';
      }
      return [
        ...checkedPromiseFindings(checkedPromises, test),
        ...asyncPredicateFindings(test),
        ...unfinishedFindings(test),
        ...emptyWaits.flatMap(emptyWaitFindings),
        ...(hasDroppedPromise || this.hasLooseFailure() ? [] : this.#unreached(test)),
        ...(hasDroppedPromise ? [] : this.#dropped(test)),
        ...(hasDroppedPromise || this.hasLooseFailure() ? [] : this.#late(test)),
      ];
    });
    if (this.#gap && isWanted('unreached-assertion', this.#scope)) emitEvent({ type: 'unaudited', gap: this.#gap });
    return [...swallowed, ...others];
  }

  /** Whether `findings` could tell of every assertion in the test's source whether it ran. */
  get isComplete(): boolean {
    return !this.#gap && !hasWaitingSibling(this.#declaration);
  }

  close(): void {
    this.#droppedChecks?.close();
    this.record.close();
  }

  #examine<T>(find: (test: TestSource) => T[]): T[] {
    const { source } = this;
    const found = source && unlessTooDeep(() => find(source));
    if (source && !found) this.#giveUp(source.syntax.file.path);
    return found ?? [];
  }

  #swallowed(): Finding[] {
    const { record, isInTest } = this;
    if (record.failures.size === 0 || !isLookedFor('swallowed-failure', this.#scope)) return [];
    const [test, realm] = [this.source, this.#realm];
    const audited: AuditedTest = { file: test?.syntax.file.path ?? this.#path(), realm, record, test, isInTest };
    return [...record.failures.values()].flatMap((failure) => swallowedFinding(failure, audited));
  }

  #missedSites(test: TestSource): Site[] {
    const moment = currentMoment();
    if (this.#missed?.moment !== moment) this.#missed = { moment, sites: unreachedSites(test, this.#realm) };
    return this.#missed.sites;
  }

  /** The findings for assertions that have not run, or not as far as their check. */
  #unreached(test: TestSource): Finding[] {
    if (!isLookedFor('unreached-assertion', this.#scope)) return [];
    const sites = this.record.hasGaps || hasWaitingSibling(this.#declaration) ? [] : this.#missedSites(test);
    const isExempt = sites.length === 0 || test.plan || test.mayHaveUnseenSiblings;
    return isExempt ? this.#unchecked(test) : unreachedFinding(sites, test);
  }

  #unchecked(test: TestSource): Finding[] {
    return this.record.isBlank ? (this.#ifBlank ??= uncheckedFindings(test, this.#realm)) : [];
  }

  #dropped(test: TestSource): Finding[] {
    return this.#droppedChecks?.findings(test).filter(({ kind }) => isLookedFor(kind, this.#scope)) ?? [];
  }

  #late(test: TestSource): Finding[] {
    const hasEnded = this.#dropped(test).length === 0;
    return lateAssertionFindings([...this.record.placesPassedLate(), ...(hasEnded ? this.#leftByBody : [])], test);
  }

  /** Whether a test that passes can have left no assertion undone. */
  #isDone(): boolean {
    return this.#runsStraight && !this.record.isBlank;
  }

  /** The file that registered the test. */
  #path(): string | undefined {
    const [site] = this.#declaration.sites;
    return site && (locate(site)?.file ?? site.script);
  }

  #explainGap(): void {
    const path = this.#path();
    const file = path && sourceFile(path);
    if (file && syntaxOf(file)) this.#gap = 'no body';
    else this.#giveUp(path);
  }

  #giveUp(path: string | undefined): void {
    this.#gap = 'no source';
    if (!path || unreadableFiles.has(path) || !isWanted('unreached-assertion', this.#scope)) return;
    unreadableFiles.add(path);
    printToStderr(
      `whenready cannot read the source of ${path}, so it finds only late failures and dropped promises there.`,
    );
  }
}
