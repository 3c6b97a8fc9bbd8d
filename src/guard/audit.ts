import { createRequire } from 'node:module';
import { locate } from '../scope/call-sites.js';
import type { Scope } from '../scope/scope.js';
import { shared } from '../scope/shared.js';
import { type Location, userFramesOf } from '../scope/traces.js';
import type { Declaration } from './declaration.js';
import type { Finding } from './finding.js';
import { isWanted } from './levels.js';
import { isChai, observeChai } from './observers/chai.js';
import { observed } from './observers/observed.js';
import { asyncPredicateFindings, checkedPromiseFindings } from './promises-as-values.js';
import { markReached, TestRecord, wasDelivered } from './recorder.js';
import { glanceAtAssertions, registrationAt } from './source/scan.js';
import type { Site } from './source/sites.js';
import { type Range, type SourceFile, sourceFile } from './source/source-file.js';
import { syntaxOf } from './source/syntax.js';
import { TestSource } from './source/test-source.js';
import { swallowedFinding } from './swallowed.js';
import { printToStderr } from './tally.js';
import { unfinishedFindings, unreachedFinding, unreachedSites } from './unreached.js';

/** What the audit needs to know of a test's surroundings. */
export interface AuditHost {
  readonly declaration: Declaration;
  /** The global object of the test's file. */
  readonly realm: typeof globalThis;
  /** For a runner with a module system of its own: makes the `require` that the file at `path` has. */
  readonly createRequire?: (path: string) => (id: string) => unknown;
}

const openAudits = shared('open-audits', () => new Set<Audit>());
const counted = new WeakSet<Declaration>();
const preparedFiles = new WeakSet<SourceFile>();
const unreadableFiles = new Set<string>();

/** Compares what one test's assertions did with what its source says that they should. */
export class Audit {
  readonly scope: Scope;
  readonly #host: AuditHost;
  readonly #record: TestRecord;
  readonly #file: SourceFile | undefined;
  /** Where in the file the test is registered. */
  readonly #offset: number = 0;
  readonly #range: Range | undefined;
  /** The stretches of the test in which an assertion has to run, or `undefined` if only the parser can tell. */
  readonly #expected: readonly Range[] | undefined;
  #source: { readonly test: TestSource | undefined } | undefined;

  constructor(scope: Scope, host: AuditHost) {
    this.scope = scope;
    this.#host = host;
    this.#record = new TestRecord(scope);
    openAudits.add(this);
    const location = host.declaration.site && locate(host.declaration.site, host.realm);
    const file = (this.#file = location && sourceFile(location.file));
    if (!file) {
      if (location) this.#sayUnreadable(location.file);
      this.#expected = [];
      return;
    }
    prepare(file, host);
    this.#offset = file.offsetOf(location);
    this.#range = registrationAt(file, this.#offset);
    this.#expected = this.#range && glanceAtAssertions(file, this.#range);
  }

  readonly isInTest = (location: Location): boolean => {
    const range = this.#range ?? this.#test()?.registration;
    return range !== undefined && this.#file?.holds(range, location) === true;
  };

  /** Whether the test would fail for an assertion that has not run yet. */
  isWaiting(): boolean {
    return this.#host.declaration.siblings.waiting <= 1 && this.#unreached().length > 0;
  }

  /** The findings of a test that has passed. A dropped promise of ours explains the assertions that did not run. */
  findings(hasDroppedPromise: boolean): Finding[] {
    const { declaration, realm } = this.#host;
    const { failures, checkedPromises, startMoment, hasGaps } = this.#record;
    markReached(realm);
    const suspect = { file: this.#file?.path, realm, startMoment, isInTest: this.isInTest };
    const swallowed = isWanted('swallowed-failure', this.scope)
      ? [...failures.values()].flatMap((failure) => swallowedFinding(failure, suspect))
      : [];
    if (!hasGaps && !counted.has(declaration) && counted.add(declaration)) declaration.siblings.waiting--;

    const test = this.#isPlainlyClean() && checkedPromises.length === 0 ? undefined : this.#test();
    if (!test) return swallowed;
    const hasFailure = [...failures.values()].some(({ error }) => !wasDelivered(error));
    const isExplained = hasDroppedPromise || hasFailure || declaration.siblings.waiting > 0;
    return [
      ...swallowed,
      ...checkedPromiseFindings(checkedPromises, test),
      ...asyncPredicateFindings(test),
      ...unfinishedFindings(test),
      ...unreachedFinding(isExplained ? [] : this.#unreached(), test),
    ];
  }

  close(): void {
    // A site that only a failed sibling reached has still been reached.
    markReached(this.#host.realm);
    this.#record.close();
    this.#source = undefined;
    openAudits.delete(this);
  }

  #isPlainlyClean(): boolean {
    markReached(this.#host.realm);
    return this.#expected?.every((range) => this.#file?.isReached(range)) ?? false;
  }

  #unreached(): Site[] {
    if (this.#record.hasGaps || !isWanted('unreached-assertion', this.scope) || this.#isPlainlyClean()) return [];
    const test = this.#test();
    return test ? unreachedSites(test, this.#host.realm) : [];
  }

  #test(): TestSource | undefined {
    if (!this.#source && this.#file) {
      const syntax = syntaxOf(this.#file);
      if (!syntax) this.#sayUnreadable(this.#file.path);
      this.#source = { test: syntax && TestSource.at(syntax, this.#offset) };
    }
    return this.#source?.test;
  }

  #sayUnreadable(path: string): void {
    if (unreadableFiles.has(path) || !isWanted('unreached-assertion', this.scope)) return;
    unreadableFiles.add(path);
    printToStderr(
      `whenready cannot read the source of ${path}, so it finds only late failures and dropped promises there.`,
    );
  }
}

/** chai is observed once a file seems to use it, since loading it for every project would be a waste. */
function prepare(file: SourceFile, host: AuditHost): void {
  if (preparedFiles.has(file)) return;
  preparedFiles.add(file);
  const hasOwnExpect = observed.modules.has('vitest') || observed.modules.has('@jest/globals');
  if (!(hasOwnExpect ? /\bchai\b/ : /\bchai\b|\bexpect\(|\.should\.|\bassert\.is[A-Z]/).test(file.text)) return;
  try {
    const chai = (host.createRequire ?? createRequire)(file.path)('chai') as unknown;
    if (!isChai(chai)) return;
    observeChai(chai);
    observed.modules.add('chai');
  } catch {
    // The project has no chai, so the file's assertions are another library's, and stay unaudited.
  }
}

/**
 * The scope that an uncaught error belongs to. A callback runs in the context of whoever opened its connection, so when
 * that is no open test, the error goes to the running test in whose source it was thrown.
 */
export function ownerOfError(error: unknown, byContext: Scope | undefined): Scope | undefined {
  if (byContext?.isOpen) return byContext;
  const frames = userFramesOf(error);
  const authors = [...openAudits].filter((audit) => frames.some(audit.isInTest));
  return authors.length === 1 ? authors[0]?.scope : byContext;
}
