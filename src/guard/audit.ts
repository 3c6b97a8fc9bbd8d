import { Set } from '../runtime/builtins.js';
import type { Location } from '../runtime/frames.js';
import { peek } from '../runtime/kinds.js';
import { show } from '../runtime/show.js';
import { locate } from '../runtime/source-maps.js';
import type { Scope } from '../scope/scope.js';
import type { Declaration } from './declaration.js';
import type { Finding } from './findings/finding.js';
import { asyncPredicateFindings, checkedPromiseFindings } from './findings/missing-await.js';
import { type Suspect, swallowedFinding } from './findings/swallowed-failure/finding.js';
import { DroppedChecks } from './findings/unreached-assertion/dropped-checks.js';
import {
  droppedSteps,
  unfinishedFindings,
  unreachedFinding,
  unreachedSites,
} from './findings/unreached-assertion/finding.js';
import { hasWaitingSibling, stopWaitingFor } from './findings/unreached-assertion/siblings.js';
import { currentMoment, markReached, TestRecord, wasDelivered } from './observers/recorder.js';
import { isWanted } from './report/levels.js';
import { printToStderr } from './report/stderr.js';
import { type AuditGap, tally } from './report/tally.js';
import { glanceAtAssertions, mayDropAsyncCheck } from './source/scan.js';
import type { Site } from './source/sites.js';
import { isStraight } from './source/straight.js';
import { syntaxOf } from './source/syntax.js';
import { TestSource } from './source/test-source.js';
import { hasInlineFunction, type Whereabouts } from './source/whereabouts.js';

const unreadableFiles = new Set<string>();

/** Compares what one test's assertions did with what its source says that they should. */
export class Audit {
  /** Whether the body is only a row of awaits and assertions. */
  readonly isStraight: boolean;
  readonly record: TestRecord;
  readonly #scope: Scope;
  readonly #declaration: Declaration;
  readonly #realm: typeof globalThis;
  readonly #place: Whereabouts | undefined;
  readonly #droppedChecks: DroppedChecks | undefined;
  #isPlainlyClean: boolean;
  #gap: AuditGap | undefined;
  /** Parsed when it is first needed. Most tests do without. */
  #source: { readonly test: TestSource | undefined } | undefined;
  /** A hold asks again and again, and the answer changes only when an assertion runs. */
  #missed: { readonly moment: number; readonly sites: Site[] } | undefined;

  constructor(scope: Scope, declaration: Declaration, realm: typeof globalThis) {
    this.#scope = scope;
    this.#declaration = declaration;
    this.#realm = realm;
    const place = (this.#place = declaration.place);
    const [site] = declaration.sites;
    if (!place) this.#giveUp(site && (locate(site)?.file ?? site.script));
    else if (!hasInlineFunction(place)) this.#gap = 'no body';
    const code = place?.range ? place.file.textOf(place.range) : '';
    if (mayDropAsyncCheck(code)) this.#droppedChecks = new DroppedChecks(scope);
    this.isStraight = !this.#droppedChecks && isStraight(code);
    this.#isPlainlyClean = this.isStraight;
    this.record = new TestRecord(scope);
  }

  /** The file in which the test is written. */
  path(): string | undefined {
    return this.#place?.file.path;
  }

  isInTest(location: Location): boolean {
    const range = this.#place?.range ?? this.#test()?.registration;
    return range !== undefined && this.#place?.file.holds(range, location) === true;
  }

  /** Whether the test would fail for an assertion that has not run yet. */
  isWaiting(): boolean {
    return !this.#isPlainlyClean && this.#orNothing(() => this.#unreached()).length > 0;
  }

  /** Whether a real check of the test has yet to run, even if the test would not be failed for that. */
  hasChecksToCome(): boolean {
    if (this.#isPlainlyClean || this.#scope.allowed.has('unreached-assertion')) return false;
    const toCome = this.#orNothing<object>(() => {
      const test = this.#testToExamine();
      // A `t.plan` has been met by now. Jest and Vitest count `expect.assertions` later.
      if (!test || test.plan === 'checked with the body') return [];
      const sites = this.#missedSites(test).filter((site) => !test.isInTeardown(site));
      return [...sites, ...droppedSteps(test), ...(this.#droppedChecks?.findings(test) ?? [])];
    });
    return toCome.length > 0;
  }

  /** Whether an assertion has failed, and its error has not surfaced so far. */
  hasLooseFailure(): boolean {
    return [...this.record.failures.values()].some(({ error }) => !wasDelivered(error));
  }

  /** The findings of a test that has passed. A dropped promise of ours explains the assertions that did not run. */
  findings(hasDroppedPromise: boolean): Finding[] {
    const { failures, checkedPromises, hasGaps } = this.record;
    if (!hasGaps) stopWaitingFor(this.#declaration);
    const isClean = this.#isPlainlyClean && failures.size === 0 && checkedPromises.length === 0;
    const findings = isClean ? [] : this.#orNothing(() => this.#findings(hasDroppedPromise));
    if (this.#gap && isWanted('unreached-assertion', this.#scope)) tally({ type: 'unaudited', gap: this.#gap });
    return findings;
  }

  close(): void {
    // A site that only a failed sibling reached has still been reached.
    if (!this.isStraight) markReached();
    this.#droppedChecks?.close();
    this.record.close();
    this.#source = this.#missed = undefined;
  }

  /** Source that is too deep for the rules, which recurse, is no fault of the guard's or of the test's. */
  #orNothing<T>(find: () => T[]): T[] {
    try {
      return find();
    } catch (error) {
      if (peek(error, 'name') !== 'RangeError') throw error;
      this.#giveUp(this.path(), ` (${show(error)})`);
      return [];
    }
  }

  #findings(hasDroppedPromise: boolean): Finding[] {
    const { failures, checkedPromises } = this.record;
    markReached();
    const swallowed = failures.size > 0 && isWanted('swallowed-failure', this.#scope) ? this.#swallowed() : [];
    const test = checkedPromises.length > 0 ? this.#test() : this.#testToExamine();
    if (!test) return swallowed;
    const isExplained = hasDroppedPromise || this.hasLooseFailure();
    if (!test.plan && this.#missedSites(test).length > 0) {
      if (this.record.hasGaps) this.#gap = 'too many assertions';
      else if (test.mayHaveUnseenSiblings) this.#gap = 'shared body';
    }
    return [
      ...swallowed,
      ...checkedPromiseFindings(checkedPromises, test),
      ...asyncPredicateFindings(test),
      ...unfinishedFindings(test),
      ...(isExplained ? [] : this.#unreached()),
    ];
  }

  #swallowed(): Finding[] {
    const suspect: Suspect = {
      file: this.path(),
      realm: this.#realm,
      record: this.record,
      isInTest: (location) => this.isInTest(location),
    };
    return [...this.record.failures.values()].flatMap((failure) => swallowedFinding(failure, suspect));
  }

  /** The test's tree, unless a glance shows that all its assertions have run. */
  #testToExamine(): TestSource | undefined {
    const place = this.#place;
    if (!place || this.#isPlainlyClean) return undefined;
    markReached();
    const mayDrop = this.#droppedChecks ?? (place.range && place.file.textOf(place.range).includes('.then('));
    const stretches = !mayDrop && place.range && glanceAtAssertions(place.file, place.range);
    this.#isPlainlyClean = stretches ? stretches.every((range) => place.file.isReached(range)) : false;
    return this.#isPlainlyClean ? undefined : this.#test();
  }

  #missedSites(test: TestSource): Site[] {
    const moment = currentMoment();
    if (this.#missed?.moment !== moment) this.#missed = { moment, sites: unreachedSites(test, this.#realm) };
    return this.#missed.sites;
  }

  /** The findings for assertions that have not run, or not as far as their check. */
  #unreached(): Finding[] {
    const test = isWanted('unreached-assertion', this.#scope) ? this.#testToExamine() : undefined;
    if (!test) return [];
    const isExempt =
      test.plan || this.record.hasGaps || test.mayHaveUnseenSiblings || hasWaitingSibling(this.#declaration);
    const sites = isExempt ? [] : this.#missedSites(test);
    return [...unreachedFinding(sites, test), ...(this.#droppedChecks?.findings(test) ?? [])];
  }

  #test(): TestSource | undefined {
    const place = this.#place;
    if (!this.#source && place) {
      const syntax = syntaxOf(place.file);
      this.#source = { test: syntax && TestSource.at(syntax, place.offset) };
      if (!syntax) this.#giveUp(place.file.path);
      else if (!this.#source.test) this.#gap = 'no body';
    }
    return this.#source?.test;
  }

  #giveUp(path: string | undefined, cause = ''): void {
    this.#gap = 'no source';
    if (!path || unreadableFiles.has(path) || !isWanted('unreached-assertion', this.#scope)) return;
    unreadableFiles.add(path);
    printToStderr(
      `whenready cannot read the source of ${path}${cause}, so it finds only late failures and dropped promises there.`,
    );
  }
}
