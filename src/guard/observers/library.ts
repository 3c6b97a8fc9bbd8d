import type { Bindings } from '../source/bindings.js';
import type { CallNode } from '../source/nodes.js';
import type { ParsedLocation } from '../source/place.js';
import type { Site, Spelling } from '../source/sites.js';
import type { TestSource } from '../source/test-source.js';

export type Require = NodeJS.Require;

/** All that the guard knows of one assertion library. Each part is optional. `libraries.ts` lists them. */
export interface Library {
  /** The name of its package. */
  readonly name: string;
  /** The path of a build that may be an ES module, which `require.cache` would not show. */
  esModule?(require: Require): string;
  /** Patches what the package exports, once. Returns false if that is not as we know it. */
  observe?(exports: unknown): boolean;
  /** Recognises its assertions in source, where they are not spelt `expect(…)`, `assert.…` or `.should`. */
  readonly spelling?: Spelling;
  /** Whether it would see `site` run, wherever the file has its `expect` from. */
  wouldSee?(site: Site): boolean;
  /** Whether `error` is the verdict of an assertion that retries, as opposed to one of its tries. */
  isVerdict?(error: object): boolean;
  /** Whether `call` gives a promise that is itself a check, and so must not be dropped. */
  isWait?(call: CallNode, bindings: Bindings): boolean;
  /** Whether the test means to accept a failure that never surfaced. `places` are the user's frames in its stack. */
  excuses?(error: object, places: readonly ParsedLocation[]): boolean;
  /** Whether `site` may rightly never run. `ran` are the test's sites that did. */
  excusesUnreached?(site: Site, test: TestSource, ran: readonly Site[]): boolean;
  /** A fix for a failure at `place` that fits the library better than the usual one. */
  fixAt?(place: ParsedLocation): string | undefined;
}
