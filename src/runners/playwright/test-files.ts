import { JSON, Map, Promise } from '../../platform/builtins.js';
import { type CallSite, captureTrace } from '../../platform/index.js';
import { REGISTRATION_DEPTH } from '../../time/declaring.js';
import { type Declaration, session } from '../session.js';
import type { Playwright, TestCase } from './internals.js';

interface Registration {
  readonly titles: readonly string[];
  readonly sites: readonly CallSite[];
}

export function titlesOf(test: TestCase): string[] {
  return test.titlePath().slice(1);
}

/** Playwright runs copies of the tests that a file has registered, and allows no two of them the same titles. */
const keyOf = (titles: readonly string[]): string => JSON.stringify(titles);

/**
 * The files of one worker. It is given their tests one by one, and may come back to a file, which it does not load again.
 * So a file is open until a test of another comes, and its tests are declared each time that it opens.
 */
export class TestFiles {
  readonly #registered = new Map<string, Registration[]>();
  #open: { readonly file: string; readonly declarations: Map<string, Declaration> } | undefined;

  constructor({ Suite, isLoadingTestFile }: Playwright) {
    const { _addTest } = Suite.prototype;
    const registered = this.#registered;
    Suite.prototype._addTest = function onTestAdded(test) {
      _addTest.call(this, test);
      if (!isLoadingTestFile()) return;
      const registration = { titles: titlesOf(test), sites: captureTrace(onTestAdded, REGISTRATION_DEPTH).userSites };
      if (!registered.get(test._requireFile)?.push(registration)) registered.set(test._requireFile, [registration]);
    };
  }

  isOpen(file: string): boolean {
    return this.#open?.file === file;
  }

  /** Opens the test's file, if none is open. */
  declarationOf(test: TestCase): Declaration {
    const file = test._requireFile;
    const declare = (sites: readonly CallSite[]): Declaration => session.declareAt(sites, { realm: globalThis });
    this.#open ??= {
      file,
      declarations: new Map(this.#registered.get(file)?.map(({ titles, sites }) => [keyOf(titles), declare(sites)])),
    };
    return this.#open.declarations.get(keyOf(titlesOf(test))) ?? declare([]);
  }

  /** Ends the open file, and gives the errors that are to fail the run. */
  end(): Promise<Error[]> {
    const file = this.#open?.file;
    if (file === undefined) return Promise.resolve([]);
    this.#open = undefined;
    return Promise.resolve(session.holdObserved()).then(() => {
      const tests = this.#registered.get(file) ?? [];
      session.listTests(file, () => tests.map(({ titles }) => ({ titles, mayHideTests: false })));
      return session.endFile();
    });
  }
}
