// Each test rests on an order that Node guarantees, or on a time limit that a delay must not use up.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const http2 = require('node:http2');
const net = require('node:net');
const { buffer } = require('node:stream/consumers');
const { setTimeout: sleep } = require('node:timers/promises');
const { AsyncLocalStorage } = require('node:async_hooks');
const { withVirtualTime } = require('whenready');

const server = net.createServer((socket) => socket.on('error', () => {}).end('0123456789'));
before((done) => void server.listen(0, '127.0.0.1', done));
after(() => server.close());
const connect = () => net.connect(server.address().port, '127.0.0.1');

it('an immediate beats a timer after I/O', (done) => {
  randomBytes(1, () => {
    const timer = setTimeout(() => done(new Error('the timer came first')), 0);
    setImmediate(() => done(clearTimeout(timer)));
  });
});

it('equal timers keep their order', async () => {
  const order = [];
  await Promise.all([1, 2].map((each) => sleep(5).then(() => order.push(each))));
  assert.deepEqual(order, [1, 2]);
});

it('a bad argument is refused at once', () => assert.throws(() => fs.close('seven', () => {}), TypeError));

it('each stat has its own answer', (done) => {
  fs.stat('.', (_error, stats) => done(stats.isDirectory() ? undefined : new Error("another's answer")));
  setTimeout(() => fs.statSync(__filename), 5);
});

it('a callback keeps its context', (done) => {
  const storage = new AsyncLocalStorage();
  storage.run('mine', () => fs.access('.', () => done(storage.getStore() === 'mine' ? undefined : new Error('lost'))));
});

it('bytes keep their order, and come before the end', async () => {
  assert.equal(String(await buffer(connect())), '0123456789');
});

it('a socket that is handed on loses no bytes', async () => {
  const web = http2.createServer((_request, response) => response.end('hello'));
  const proxy = net.createServer((socket) => socket.once('readable', () => web.emit('connection', socket)));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const client = http2.connect(`http://127.0.0.1:${proxy.address().port}`);
  assert.equal(String(await buffer(client.request())), 'hello');
  client.close();
  proxy.close();
});

it('a paused socket is silent', async () => {
  const client = connect().pause();
  client.on('data', () => assert.fail('it spoke'));
  await sleep(5);
  client.destroy();
});

it('a child closes after its exit and its output', async () => {
  const events = [];
  const child = spawn('sh', ['-c', 'printf a'], { stdio: ['ignore', 'pipe', 'ignore'] });
  child.on('exit', () => events.push('exit')).stdout.on('data', () => events.push('data'));
  await once(child, 'close');
  assert.deepEqual(events.sort(), ['data', 'exit']);
});

it("a test's own clock waits for I/O", () =>
  withVirtualTime(async () => {
    const timer = setTimeout(() => assert.fail('the clock jumped'), 5000);
    await fs.promises.access('.');
    clearTimeout(timer);
  }));

it("a delay does not use up the runner's timeout", (done) => void randomBytes(1, done)).timeout(300);
