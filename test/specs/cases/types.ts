import { expectTypeOf } from 'vitest';
import { afterWord, assume, type Fixture, fixture, type FlatSpec, type FunSuite } from 'whenready';
import { intercept, type Outcome, pending, pendingUntilFixed, succeed, withClue } from 'whenready';
import * as onJest from 'whenready/jest';
import * as onMocha from 'whenready/mocha';
import * as onNode from 'whenready/node';
import { asyncFeatureSpec, asyncFlatSpec, asyncFreeSpec, asyncFunSuite, asyncWordSpec } from 'whenready/vitest';

declare class Database {
  clear(): Promise<number>;
}
declare const answer: Promise<number>;

const withDatabase = fixture(
  async () => ({ database: new Database() }),
  ({ database }, outcome) => {
    expectTypeOf(outcome).toEqualTypeOf<Outcome>();
    return database.clear();
  },
);
const withUser: Fixture<{ user: string }, { database: Database }> = (test, { database }) =>
  test({ user: `${database}` });
const withCount = fixture(async ({ database }: { database: Database }) => ({ count: await database.clear() }));
const retried: Fixture = async (test) => ((await test()).status === 'failed' ? test() : { status: 'succeeded' });

// @ts-expect-error The value is missing.
const givesNothing: Fixture<{ user: string }> = (test) => test();
// @ts-expect-error The value has another type.
const givesNumber: Fixture<{ user: string }> = (test) => test({ user: 1 });
// @ts-expect-error There is no such outcome.
const passes: Fixture = () => ({ status: 'passed' });

asyncFlatSpec('bodies', (it) => {
  it.should('return a chain', () => answer.then(() => {}));
  it.should('await', async () => {});
  it.should('succeed', () => succeed);
  it.should('be pending', pending);
  it.should('be broken', () => pendingUntilFixed(() => answer));
  // @ts-expect-error The chain is dropped.
  it.should('drop a chain', () => {
    answer.then(() => succeed);
  });
  // @ts-expect-error The chain is dropped.
  it.must('drop a chain', { tags: ['a'] }, () => void answer.then(() => succeed));
  // @ts-expect-error A boolean checks nothing.
  it.can('compare', () => 1 + 1 === 2);
  // @ts-expect-error No fixture gives this.
  it.should('ask for more', async ({ database }) => {});
  // @ts-expect-error The option is timeLimit.
  it.should('misspell', { timeout: 1 }, () => succeed);
  // @ts-expect-error A FlatSpec needs a verb.
  it('has no verb', () => succeed);
});

// @ts-expect-error A definition is synchronous.
asyncFunSuite('async', async () => {});

asyncFlatSpec('stacks', { fixture: [retried, withDatabase, withUser, withCount], clock: 'virtual' }, (it) => {
  it.only.should('merge', async ({ database, user, count }, { name, signal }) => {
    expectTypeOf([database, user, count, name, signal] as const).toEqualTypeOf<
      readonly [Database, string, number, string, AbortSignal]
    >();
  });
});

// @ts-expect-error Nothing gives the database.
asyncFlatSpec('unmet', { fixture: withUser }, () => {});
// @ts-expect-error The database comes too late.
asyncFlatSpec('unmet', { fixture: [withUser, withDatabase] }, () => {});
// @ts-expect-error The database lives for one test only.
asyncFlatSpec('unmet', { suiteFixture: withUser, fixture: withDatabase }, () => {});

asyncFunSuite(
  'hooks',
  {
    beforeAll: async () => ({ port: 1 }),
    afterAll: ({ port }) => expectTypeOf(port).toEqualTypeOf<number>(),
    suiteFixture: withDatabase,
    beforeEach: ({ port, database }) => ({ url: `${port}${database}` }),
    afterEach: ({ url }, { status }) => expectTypeOf(url).toEqualTypeOf<string>(),
    fixture: withUser,
  },
  (test) => {
    test('own', { fixture: withCount }, async ({ port, url, user, count }) => {
      expectTypeOf([port, url, user, count] as const).toEqualTypeOf<readonly [number, string, string, number]>();
    });
    test('inline', { fixture: (run, { port }) => (expectTypeOf(port).toEqualTypeOf<number>(), run()) }, () => succeed);
    test.describe('nested', { beforeAll: ({ database }) => database.clear() }, (test) => {
      test('keeps', async ({ url }) => expectTypeOf(url).toEqualTypeOf<string>());
    });
    // @ts-expect-error The url lives for one test only.
    test.describe('nested', { beforeAll: ({ url }) => url }, () => {});
    test.describe('from another file', (test: FunSuite<{ port: number }>) => {});
    // @ts-expect-error Nothing gives the host.
    test.describe('from another file', (test: FunSuite<{ host: string }>) => {});
  },
);

asyncFunSuite('an instance is no set of values', { beforeEach: () => new Database() }, (test) => {
  // @ts-expect-error It has to be named.
  test('a', (database) => database.clear());
});

const aStore = (it: FlatSpec<{ database: Database }>, size: number) => {};
asyncFlatSpec('behaviours', { fixture: [withDatabase, withUser] }, (it) => {
  it.behavesLike(aStore, 1);
  // @ts-expect-error The size is a number.
  it.behavesLike(aStore, '1');
});
// @ts-expect-error Nothing gives the database.
asyncFlatSpec('behaviours', (it) => it.behavesLike(aStore, 1));

asyncWordSpec.each(['a', 'b'])('tables', { fixture: withDatabase }, (letter, it) => {
  expectTypeOf(letter).toEqualTypeOf<string>();
  it.each([{ size: 1 }]).should(
    ({ size }) => size.toFixed(),
    async ({ size }, { database }) =>
      expectTypeOf([size, database] as const).toEqualTypeOf<readonly [number, Database]>(),
  );
  it.should(afterWord('provide'), (it) => it.which('a list', (it) => it('ends', ({ database }) => database.clear())));
  // @ts-expect-error Without an after-word, this is a body.
  it.should('provide', () => {});
});

// @ts-expect-error A call adds a suite, and `.in` a test.
asyncFreeSpec('free', (spec) => spec('is a test', () => succeed));
// @ts-expect-error Features do not nest.
asyncFeatureSpec('feature', (scenario) => scenario.describe('nested', () => {}));

expectTypeOf(intercept(RangeError, () => 1)).toEqualTypeOf<RangeError>();
intercept(SyntaxError, () => JSON.parse('{'));
intercept(Error, () => {
  throw new Error();
});
// @ts-expect-error It is for recoverToExceptionIf.
intercept(Error, async () => {});
expectTypeOf(withClue('a', () => succeed)).toEqualTypeOf(succeed);
expectTypeOf(withClue('a', () => answer)).toEqualTypeOf<Promise<number>>();

const url = process.env.URL;
assume(url);
expectTypeOf(url).toEqualTypeOf<string>();

const everywhere: (typeof asyncFlatSpec)[] = [onJest.asyncFlatSpec, onMocha.asyncFlatSpec, onNode.asyncFlatSpec];
