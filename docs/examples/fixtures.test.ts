import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Fixture, fixture, type FunSuite } from 'whenready';
import { equal, exist, should } from 'whenready/matchers';
import { asyncFlatSpec, asyncFunSuite } from 'whenready/vitest';

// A set-up and a clean-up. The type of `folder` is inferred.
const withFolder = fixture(
  async () => ({ folder: await mkdtemp(join(tmpdir(), 'notes-')) }),
  ({ folder }) => rm(folder, { recursive: true }),
);

// A function around the test. This one needs a folder, and reads the test's config.
const withNote: Fixture<{ note: string }, { folder: string }> = async (test, { folder }) => {
  const note = join(folder, 'note.txt');
  await writeFile(note, String(test.config.text ?? test.name));
  return test({ note });
};

asyncFlatSpec('A note', { fixture: [withFolder, withNote] }, (it) => {
  it.should('be in its folder', ({ folder }) => should(join(folder, 'note.txt'), exist));

  it.should('hold its text', { config: { text: 'Buy milk' } }, async ({ note }) => {
    should(await readFile(note, 'utf8'), equal('Buy milk'));
  });
});

// A fixture sees the outcome, and may return another.
const withRetry: Fixture = async (test) => {
  const outcome = await test();
  return outcome.status === 'failed' && test.tags.includes('flaky') ? test() : outcome;
};

asyncFlatSpec('A cold cache', { fixture: withRetry }, (it) => {
  let lookups = 0;

  it.should('answer the second time', { tags: ['flaky'] }, () => should(++lookups, equal(2)));
});

// A server is AsyncDisposable, so it needs no clean-up.
const withServer = fixture(async () => {
  const server = createServer((request, response) => response.end(request.url)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
});

// Each of these two could be exported from a file of its own.
function users(test: FunSuite<{ url: string }>): void {
  test('are listed', async ({ url }) => should(await (await fetch(`${url}/users`)).text(), equal('/users')));
}

function orders(test: FunSuite<{ url: string }>): void {
  test('are listed', async ({ url }) => should((await fetch(`${url}/orders`)).status, equal(200)));
}

asyncFunSuite('The API', { suiteFixture: withServer }, (test) => {
  test.describe('users', users);
  test.describe('orders', orders);
});

asyncFlatSpec(
  'A ledger',
  {
    beforeAll: () => ({ ledger: new Map<string, number>() }),
    beforeEach: ({ ledger }) => ledger.set('Ada', 10),
    afterEach: ({ ledger }) => ledger.clear(),
  },
  (it) => {
    it.should('take an account', ({ ledger }) => should(ledger.set('Grace', 5).size, equal(2)));
    it.should('start afresh', ({ ledger }) => should([...ledger.keys()], equal(['Ada'])));
  },
);
