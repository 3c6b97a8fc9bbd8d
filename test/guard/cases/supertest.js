// supertest, whose checks run when the response comes.
const request = require('supertest');
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const broken = (_request, response) => response.writeHead(500).end();
const getRoot = () => request(broken).get('/').expect(200);

test('missing-await: a request that is never sent', () => {
  request(broken).get('/').expect(500); // <- here
  // says: never sent
});

test('missing-await: one that has no check, and is dropped', () => {
  request(broken).post('/').send({}); // <- here
});

test('missing-await: one from a helper', () => {
  getRoot(); // <- here
});

test('missing-await: one in a variable', () => {
  const pending = request(broken).get('/'); // <- here
  pending.expect(500);
});

test('swallowed-failure: the callback of end takes no error', async () => {
  await new Promise((resolve) => {
    request(broken)
      .get('/')
      .expect(200) // <- here
      .end(() => resolve()); // says: done(error)
  });
});

test('swallowed-failure: the callback checks only the response', async () => {
  await new Promise((resolve) => {
    getRoot().end((error, response) => {
      assert.equal(response.text, ''); // says: got 500
      resolve();
    });
  });
});

test('swallowed-failure: a done that drops the error, after the body', () => {
  const done = (error) => {};
  request(broken).get('/').expect(200, done); // <- here
});

test('swallowed-failure: a catch', async () => {
  await request(broken)
    .get('/')
    .expect(200) // <- here
    .catch(() => {});
});

test('swallowed-failure: an assertion in a callback of expect', async () => {
  await new Promise((resolve) => {
    request(broken)
      .get('/')
      .expect((response) => assert.equal(response.status, 200)) // <- here
      .end(() => resolve());
  });
});

test('late-failure: an async callback of expect', async () => {
  await request(broken)
    .get('/')
    .expect(async ({ status }) => {
      assert.equal(await sleep(10, status), 200); // <- here
    }); // says: .then()
});

test('unreached-assertion: a request in a callback that nothing calls', () => {
  [].forEach((path) => request(broken).get(path).expect(500).end()); // <- here
});

describe('with a server that afterEach closes', () => {
  let server;
  beforeEach(() => new Promise((resolve) => (server = require('node:http').createServer(broken).listen(0, resolve))));
  afterEach(() => void server.close());
  test('swallowed-failure: the request is answered first', () => {
    request(server).get('/').expect(200).end(); // <- here
  });
});

test('passes: the callback inspects the error', async () => {
  await new Promise((resolve) =>
    getRoot().end((error) => {
      assert.ok(error);
      resolve();
    }),
  );
});

test('passes: the callback of a request in a variable wants the error', async () => {
  const pending = request(broken).get('/').expect(200);
  await new Promise((resolve, reject) => pending.end((error) => (error ? resolve() : reject())));
});

test('passes: a callback that a helper makes', async () => {
  const wantError = (resolve) => (error) => error && resolve();
  await new Promise((resolve) => request(broken).get('/').expect(200, wantError(resolve)));
});

test('passes: it is expected to reject', () => assert.rejects(async () => await getRoot()));

test('passes: it is tried until it holds', async () => {
  let tries = 0;
  const starting = (_request, response) => response.writeHead(++tries < 3 ? 503 : 200).end();
  for (;;) {
    try {
      await request(starting).get('/').expect(200);
      break;
    } catch {}
  }
});

test('passes: it is built in steps', async () => {
  const pending = request(broken).get('/');
  pending.expect(500);
  pending.set('accept', 'text/plain');
  await pending;
});

test('passes: it is only looked at', () => {
  const pending = request('http://127.0.0.1').get('/health');
  assert.equal(pending.url, 'http://127.0.0.1/health');
});

test('passes: an async callback that holds, and an agent in a callback', async () => {
  const agent = request.agent(broken);
  await sleep(1).then(() => agent.get('/').expect(async ({ status }) => assert.equal(status, 500)));
});

describe('with a request that a hook builds', () => {
  let pending;
  beforeEach(() => void (pending = request('http://127.0.0.1').get('/').expect(200)));
  test('passes: a test that has no use for it', () => assert.ok(pending.url));
});
