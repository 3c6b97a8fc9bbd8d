import { locate } from '../scope/call-sites.js';
import type { Scope } from '../scope/scope.js';
import { show } from '../scope/show.js';
import { type Location, toPath } from '../scope/traces.js';
import type { Declaration } from './declaration.js';
import { DroppedChecks } from './dropped-checks.js';
import type { Finding } from './finding.js';
import { isWanted } from './levels.js';
import { observeChaiIn } from './observers/chai.js';
import { asyncPredicateFindings, checkedPromiseFindings } from './promises-as-values.js';
import { markReached, TestRecord, wasDelivered } from './recorder.js';
import { hasWaitingSibling, stopWaitingFor } from './siblings.js';
import { glanceAtAssertions, mayDropAsyncCheck, registrationAt } from './source/scan.js';
import { isNewScript, type Range, type SourceFile, sourceFile } from './source/source-file.js';
import { isStraight } from './source/straight.js';
import { syntaxOf } from './source/syntax.js';
import { TestSource } from './source/test-source.js';
import { printToStderr } from './stderr.js';
import { type Suspect, swallowedFinding } from './swallowed.js';
import { unfinishedFindings, unreachedFinding, unreachedSites } from './unreached.js';

/** What the audit needs to know of a test's surroundings. */
export interface AuditHost {
  readonly declaration: Declaration;
  /** The global object of the test's file. */
  readonly realm: typeof globalThis;
  /** The test's code as it runs, where the runner gives access to it. That is cheaper to get than the source. */
  readonly code: string | undefined;
  /** For a runner with a module system of its own: makes the `require` that the file at `path` has. */
  readonly createRequire?: (path: string) => (id: string) => unknown;
}

const unreadableFiles = new Set<string>();

/** Where a test is written. */
interface Whereabouts {
  readonly file: SourceFile;
  /** Of the call that registers it. */
  readonly offset: number;
  readonly range: Range | undefined;
}

/** Compares what one test's assertions did with what its source says that they should. */
export class Audit {
  /** Whether the body is only a row of awaits and assertions. */
  readonly isStraight: boolean;
  readonly record: TestRecord;
  readonly #scope: Scope;
  readonly #host: AuditHost;
  readonly #droppedChecks: DroppedChecks | undefined;
  #isPlainlyClean: boolean;
  // Each is worked out when it is first needed. Most tests need neither.
  #place: { readonly value: Whereabouts | undefined } | undefined;
  #source: { readonly test: TestSource | undefined } | undefined;

  constructor(scope: Scope, host: AuditHost) {
    this.#scope = scope;
    this.#host = host;
    const script = host.declaration.site?.getFileName();
    const file = script && isNewScript(script) ? sourceFile(toPath(script)) : undefined;
    if (file) observeChaiIn(file, host.createRequire);
    const code = host.code ?? this.#text();
    if (mayDropAsyncCheck(code)) this.#droppedChecks = new DroppedChecks(scope);
    this.isStraight = !this.#droppedChecks && isStraight(code);
    this.#isPlainlyClean = this.isStraight;
    this.record = new TestRecord(scope, this.isStraight);
  }

  /** The file in which the test is written. */
  path(): string | undefined {
    return this.#where()?.file.path;
  }

  isInTest(location: Location): boolean {
    const place = this.#where();
    const range = place?.range ?? this.#test()?.registration;
    return range !== undefined && place?.file.holds(range, location) === true;
  }

  /** Whether the test would fail for an assertion that has not run yet. */
  isWaiting(): boolean {
    return !this.#isPlainlyClean && this.#orNothing(() => this.#unreached()).length > 0;
  }

  /** The findings of a test that has passed. A dropped promise of ours explains the assertions that did not run. */
  findings(hasDroppedPromise: boolean): Finding[] {
    const { failures, checkedPromises, hasGaps } = this.record;
    if (!hasGaps) stopWaitingFor(this.#host.declaration);
    if (this.#isPlainlyClean && failures.size === 0 && checkedPromises.length === 0) return [];
    return this.#orNothing(() => this.#findings(hasDroppedPromise));
  }

  /** Source that the rules cannot cope with, such as a chain deep enough to overflow the stack, must not end the run. */
  #orNothing<T>(find: () => T[]): T[] {
    try {
      return find();
    } catch (error) {
      this.#sayUnreadable(this.path() ?? 'a test', ` (${show(error)})`);
      return [];
    }
  }

  #findings(hasDroppedPromise: boolean): Finding[] {
    const { failures, checkedPromises } = this.record;
    markReached(this.#host.realm);
    const swallowed = failures.size > 0 && isWanted('swallowed-failure', this.#scope) ? this.#swallowed() : [];
    const test = this.#looksClean() && checkedPromises.length === 0 ? undefined : this.#test();
    if (!test) return swallowed;
    const isExplained = hasDroppedPromise || [...failures.values()].some(({ error }) => !wasDelivered(error));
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
      realm: this.#host.realm,
      startMoment: this.record.startMoment,
      isInTest: (location) => this.isInTest(location),
    };
    return [...this.record.failures.values()].flatMap((failure) => swallowedFinding(failure, suspect));
  }

  close(): void {
    // A site that only a failed sibling reached has still been reached.
    markReached(this.#host.realm);
    this.#droppedChecks?.close();
    this.record.close();
    this.#source = undefined;
  }

  /** Whether a glance shows that all the assertions have run. */
  #looksClean(): boolean {
    const place = this.#isPlainlyClean ? undefined : this.#where();
    if (!place) return true;
    if (this.#droppedChecks) return false;
    markReached(this.#host.realm);
    const stretches = place.range && glanceAtAssertions(place.file, place.range);
    return (this.#isPlainlyClean = stretches?.every((range) => place.file.isReached(range)) ?? false);
  }

  /** The findings for assertions that have not run, or not as far as their check. */
  #unreached(): Finding[] {
    const test = !isWanted('unreached-assertion', this.#scope) || this.#looksClean() ? undefined : this.#test();
    if (!test) return [];
    const mayRunElsewhere = this.record.hasGaps || hasWaitingSibling(this.#host.declaration);
    const sites = mayRunElsewhere ? [] : unreachedSites(test, this.#host.realm);
    return [...unreachedFinding(sites, test), ...(this.#droppedChecks?.findings(test) ?? [])];
  }

  #where(): Whereabouts | undefined {
    if (this.#place) return this.#place.value;
    const { declaration, realm } = this.#host;
    const location = declaration.site && locate(declaration.site, realm);
    const file = location && sourceFile(location.file);
    if (location && !file) this.#sayUnreadable(location.file);
    const offset = file?.offsetOf(location as Location) ?? 0;
    return (this.#place = { value: file && { file, offset, range: registrationAt(file, offset) } }).value;
  }

  #text(): string {
    const place = this.#where();
    return place?.range ? place.file.textOf(place.range) : '';
  }

  #test(): TestSource | undefined {
    const place = this.#where();
    if (!this.#source && place) {
      const syntax = syntaxOf(place.file);
      if (!syntax) this.#sayUnreadable(place.file.path);
      this.#source = { test: syntax && TestSource.at(syntax, place.offset) };
    }
    return this.#source?.test;
  }

  #sayUnreadable(path: string, cause = ''): void {
    if (unreadableFiles.has(path) || !isWanted('unreached-assertion', this.#scope)) return;
    unreadableFiles.add(path);
    printToStderr(
      `whenready cannot read the source of ${path}${cause}, so it finds only late failures and dropped promises there.`,
    );
  }
}
