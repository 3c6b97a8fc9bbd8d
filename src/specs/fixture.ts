import { checkFunction, isPlain } from '../platform/index.js';
import type { Outcome } from './outcome.js';

/** What a fixture or a body may know about its test. */
export interface TestData {
  /** The full name: "A stack when empty should refuse to pop". */
  readonly name: string;
  /** Its own tags and those of its suites. */
  readonly tags: readonly string[];
  /** The `config` options of its suites and its own, merged. */
  readonly config: Readonly<Record<string, unknown>>;
}

/** The test inside a fixture. Calling it runs it with `values`, and the promise never rejects. */
export interface FixtureTest<Gives extends object | void = void> extends TestData {
  (values: Gives): Promise<Outcome>;
}

/**
 * A function around a test. It sets up, runs the test with the named values that it `Gives`, and cleans up. It may
 * return another `Outcome`. `Needs` are the values that it takes from the fixtures around it.
 *
 * @example
 * const withServer: Fixture<{ server: Server }> = async (test) => {
 *   const server = await startServer();
 *   await test({ server });
 *   await server.stop();
 * };
 */
export type Fixture<Gives extends object | void = void, Needs = unknown> = (
  test: FixtureTest<Gives>,
  values: Needs,
) => PromiseLike<Outcome | void> | Outcome | void;

/** The values that a set-up's result adds: those of a plain object, or none. */
export type Given<Result> = [Awaited<Result>] extends [Record<string, unknown>] ? Awaited<Result> : object;

/**
 * A fixture made of a set-up and a clean-up, with its types inferred. The clean-up runs whenever the set-up has
 * succeeded.
 *
 * @example
 * const withServer = fixture(async () => ({ server: await startServer() }), ({ server }) => server.stop());
 */
export function fixture<Result, Needs = unknown>(
  setUp: (values: Needs, test: TestData) => Result,
  cleanUp?: (values: NoInfer<Needs & Given<Result>>, outcome: Outcome) => unknown,
): Fixture<Given<Result>, Needs> {
  checkFunction('setUp', setUp);
  if (cleanUp !== undefined) checkFunction('cleanUp', cleanUp);
  return async (test, values) => {
    const result = await setUp(values, { name: test.name, tags: test.tags, config: test.config });
    const given = (isPlain(result) ? result : {}) as Given<Result>;
    const outcome = await test(given);
    await cleanUp?.({ ...values, ...given }, outcome);
  };
}
