// What outlives afterEach, when leaks are errors.
const open = [];
after(() => open.forEach((close) => close()));

test('leak: an interval', () => {
  const interval = setInterval(() => {}, 50); // <- here
  open.push(() => clearInterval(interval));
  // says: an interval of 50 ms
});

test('leak: a server', async () => {
  const server = require('node:net').createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)); // says: a server
  open.push(() => server.close());
});

test('passes: background work, work that ends, and printing', () => {
  setInterval(() => {}, 50).unref();
  setTimeout(() => {}, 10);
  process.stderr.write('');
  console.log('a line');
});

describe('cleaned up', () => {
  let server, timer;
  afterEach(() => {
    clearTimeout(timer);
    server.close();
  });
  test('passes: in afterEach', async () => {
    timer = setTimeout(() => {}, 60_000);
    server = require('node:net').createServer();
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  });
});
