// Tests and hooks that time out. `limit` gives a test the runner's timeout of 400 ms, in whichever way that takes one.
const { EventEmitter, once } = require('node:events');
const http = require('node:http');
const { futureValue } = require('whenready');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

limit('fails: an event that never comes', async () => {
  async function started(engine) {
    await once(engine, 'started'); // <- here
  }
  const engine = new EventEmitter();
  setTimeout(() => engine.emit('start'), 5); // <- here // says: nothing is in flight that could wake it
  await sleep(1); // never says: await sleep(1)
  await started(engine); // <- here // says: Last activity: at
});

limit('fails: two branches of three', async () => {
  const bus = new EventEmitter();
  const drain = async () => {
    await new Promise(() => {}); // <- here
  };
  await Promise.all([
    Promise.resolve('settled'), // never says: settled
    drain(),
    once(bus, 'flushed'), // <- here
  ]);
});

limit('fails: a promise that has other reactions', async () => {
  const ready = new Promise(() => {});
  ready.catch(() => {});
  await ready; // <- here
});

limit('fails: a chain in the style of then', () => {
  const connect = () => new Promise(() => {}); // <- here
  return sleep(1).then(connect);
});

limit('fails: a wait after thousands of others, beside more timers than are traced', async () => {
  for (let round = 0; round < 5000; round++) await round;
  await Promise.all(Array.from({ length: 120 }, () => sleep(1))); // says: WHENREADY_TRACE=all
  await new Promise(() => {}); // <- here
});

limit('fails: a sleep', async () => {
  await sleep(900); // <- here // says: virtual clock
  // says: due in
});

limit('fails: a wait beside a timer that has nothing to do with it', async () => {
  setTimeout(() => {}, 900); // never says: slept
  await new Promise(() => {}); // <- here
});

limit('fails: a wait after thousands of others in one turn', async () => {
  const gate = new Promise(() => {});
  for (let round = 0; round < 3000; round++) await round;
  await gate; // <- here
});

describe('with a server that never answers', () => {
  let server;
  // Loading it takes a while.
  before(() => fetch('data:,').then(() => {}));
  before(() => once((server = http.createServer(() => {}).listen(0, '127.0.0.1')), 'listening'));
  after(() => server.closeAllConnections() ?? void server.close());
  const urlOf = (path) => `http://127.0.0.1:${server.address().port}/${path}?key=${'se' + 'cret'}`;

  limit('fails: a fetch', async () => {
    await fetch(urlOf('users')).catch(() => {}); // <- here // says: GET /users,
    // never says: secret
  });

  limit('fails: a request of node:http', async () => {
    const request = http.request(urlOf('orders'), { method: 'PUT' }); // <- here // says: PUT /orders,
    await new Promise((resolve) => request.on('error', resolve).end()); // never says: secret
  });

  limit('fails: a request through a proxy', async () => {
    const path = `http://ada:${'se' + 'cret'}@shop.invalid/basket`;
    const request = http.request({ host: '127.0.0.1', port: server.address().port, path }); // says: GET /basket,
    await new Promise((resolve) => request.on('error', resolve).end()); // never says: secret
  });
});

limit('fails: a child process', async () => {
  const script = `setTimeout(() => {}, 1200) /* ${'se' + 'cret'} */`;
  const child = require('node:child_process').spawn(process.execPath, ['-e', script]); // <- here
  await once(child, 'exit'); // says: a child process, started at
  // never says: secret
});

describe('with work that never rests', () => {
  let isOver = false;
  afterEach(() => void (isOver = true));
  limit('fails: it is slow and not stuck', async () => {
    while (!isOver) await new Promise(setImmediate); // says: busy throughout
  });
});

test('fails: our own patience', async () => {
  const load = async () => {
    await new Promise(() => {}); // <- here
  };
  await futureValue(load(), { timeout: 30 }); // says: [whenready] It has been waiting
});
