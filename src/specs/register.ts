import { Map } from '../platform/builtins.js';
import { errorAt, isThenable, quoteCaller, singletonIn, type Trace, types } from '../platform/index.js';
import { currentScope } from '../scope/index.js';
import { declaring } from '../time/declaring.js';
import { defaultSpecSettings, fixturesFrom, settingsFrom } from './options.js';
import { runTest } from './run-test.js';
import { isEnabled, noteFocus } from './selection.js';
import type { Entry, SpecRunner } from './spec-runner.js';
import { addSuiteHooks } from './suite-run.js';
import {
  type Declared,
  type DeclaredSuite,
  type Member,
  pathOf,
  type Suite,
  type Test,
  type UserFunction,
} from './tree.js';

/** The suite whose definition is running. */
const defining = singletonIn<{ suite?: Suite | undefined }>(globalThis, 'defining-suite', () => ({}));

/** Takes the place of the runner while a definition runs afresh for one test. */
const noRunner: SpecRunner = { suite: (_entry, define) => define(), test() {}, beforeAll() {}, afterAll() {} };

const ASYNC_DEFINITION =
  'A definition cannot be async: the tests that it adds after an await would be lost.\n' +
  'Fix: await in `beforeAll` or a fixture, or at the top level of the file.';

const ADD_A_TEST = 'Fix: add one, or remove the suite. In a FreeSpec, a call adds a suite and `.in` adds a test.';

function refusal(trace: Trace, message: string): Error {
  return errorAt(trace, 'Error', message);
}

function tooLate({ title, trace }: Declared): Error {
  const when = currentScope() ? 'inside a running test' : "after its suite's definition had returned";
  return refusal(trace, `"${title}" was registered ${when}.\nFix: move it into the definition of a suite.`);
}

function memberOf<D extends Declared>(kind: 'suite' | 'test', declared: D, parent: Suite | undefined): D & Member {
  return {
    ...declared,
    suites: parent ? [...parent.suites, parent] : [],
    settings: settingsFrom(kind, declared.options, parent?.settings ?? defaultSpecSettings),
    fixtures: fixturesFrom('fixture', declared.options.fixture),
  };
}

function entryOf({ title, site, mark, settings }: Member): Entry {
  return { title, site, only: mark === 'only', parallel: settings.parallel };
}

/** Adds a suite to the one that is being defined, or starts a spec on `runner`. */
export function addSuite(declared: DeclaredSuite, runner: SpecRunner): void {
  const parent = defining.suite;
  if (!parent && (!declared.startsSpec || currentScope())) throw tooLate(declared);
  const member = memberOf('suite', declared, parent);
  if (declared.style === 'featureSpec' && member.suites.some(({ style }) => style === 'featureSpec')) {
    throw refusal(declared.trace, `"${declared.title}" is inside another feature.\nFix: put the two side by side.`);
  }
  const running = member.suites.flatMap(({ suiteFixtures }) => suiteFixtures);
  const suite: Suite = {
    ...member,
    runner: parent?.runner ?? runner,
    suiteFixtures: fixturesFrom('suiteFixture', declared.options.suiteFixture).filter(
      (each) => !running.includes(each),
    ),
    tests: [],
    isEmpty: true,
    spec: parent?.spec ?? new Map<string, Test>(),
  };
  // Some runners call the definition later, far from the user's line.
  if (types.isAsyncFunction(suite.fn)) throw refusal(suite.trace, ASYNC_DEFINITION);
  if (parent) parent.isEmpty = false;
  suite.runner.suite(entryOf(suite), () => define(suite));
}

function define(suite: Suite): void {
  const outer = defining.suite;
  defining.suite = suite;
  try {
    addSuiteHooks(suite);
    runDefinition(suite.fn, suite.args, suite.trace);
  } finally {
    defining.suite = outer;
  }
  // Runners disagree on an empty suite, and in a FreeSpec it is a test that was written as a suite.
  if (suite.isEmpty) throw refusal(suite.trace, `The suite "${suite.title}" has no tests.\n${ADD_A_TEST}`);
}

/** Calls a function that adds tests. */
export function runDefinition(definition: UserFunction, args: readonly unknown[], trace: Trace): void {
  if (types.isAsyncFunction(definition)) throw refusal(trace, ASYNC_DEFINITION);
  if (isThenable(definition(...args))) throw refusal(trace, ASYNC_DEFINITION);
}

/** Adds a test to the suite that is being defined. */
export function addTest(declared: Declared): void {
  const { suite } = defining;
  if (!suite) throw tooLate(declared);
  const test = memberOf('test', declared, suite);
  const path = pathOf(test);
  const namesake = suite.spec.get(path);
  if (namesake) {
    const first = quoteCaller(namesake.trace);
    const fix = 'Fix: rename one, or put each use of a shared behaviour in a suite of its own.';
    throw refusal(test.trace, `Two tests are named "${path}".\n${first && `The first is at ${first}\n`}${fix}`);
  }
  suite.spec.set(path, test);
  suite.isEmpty = false;
  for (const { tests } of test.suites) tests.push(test);
  const { runner } = suite;
  if (runner === noRunner) return;
  const sites = test.site ? [test.site] : [];
  if (!isEnabled(test)) return declaring(sites, {}, () => runner.test({ ...entryOf(test), only: false }, undefined));
  noteFocus(test, runner);
  const { clock, now, patience } = test.settings;
  declaring(sites, { clock, now, patience }, () =>
    runner.test(entryOf(test), (context) => runTest(test, instanceOf, context)),
  );
}

/** `test` itself, or under `oneInstancePerTest` its twin from a new run of the definition. */
function instanceOf(test: Test): Test {
  const original = test.suites.find(({ settings }) => settings.oneInstancePerTest) ?? test.suites.at(-1);
  if (!test.settings.oneInstancePerTest || !original) return test;
  const spec = new Map<string, Test>();
  // The suites around the fresh one are shared, and must not count its tests again.
  const suites = original.suites.map((suite) => ({ ...suite, tests: [] }));
  define({ ...original, suites, runner: noRunner, tests: [], spec });
  const twin = spec.get(pathOf(test));
  if (twin?.suites.length === test.suites.length) return twin;
  const fix = 'Fix: with oneInstancePerTest, give the tests the same names each time.';
  throw refusal(test.trace, `The definition of the suite did not add "${pathOf(test)}" when it ran again.\n${fix}`);
}
