// Each test passes by luck. The mark on its line is what the finding has to say of that line.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { lookup } = require('node:dns');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { deflate } = require('node:zlib');

async function endsInTime(start, time = 150) {
  let hasEnded = false;
  start(() => (hasEnded = true));
  await sleep(time);
  assert.ok(hasEnded);
}

const servers = [];
async function listening(server) {
  servers.push(server.listen(0, '127.0.0.1').unref()); // request: what this server receives comes in two parts
  await once(server, 'listening');
  return server.address().port;
}
afterEach(() => servers.splice(0).forEach((server) => server.close()));

it('effect', async () => {
  const folder = `folder-${process.pid}`;
  void fs.promises.mkdir(folder); // effect: this file operation takes
  await sleep(150);
  assert.ok(fs.existsSync(folder));
});

it('answer', () => endsInTime((end) => fs.stat('.', end))); // answer: this file operation takes

it('dns', () => endsInTime((end) => lookup('localhost', end))); // dns: this DNS lookup takes

it('crypto', () => endsInTime((end) => randomBytes(8, end))); // crypto: this crypto operation takes

it('zlib', () => endsInTime((end) => deflate('text', end))); // zlib: this zlib operation takes

it('connect', async () => {
  const server = net.createServer((socket) => socket.unref());
  const port = await listening(server);
  await endsInTime((end) => net.connect(port, '127.0.0.1', end).unref()); // connect: this connection takes
});

it('split', async () => {
  const port = await listening(net.createServer((socket) => socket.unref().write('hello')));
  const client = net.connect(port, '127.0.0.1'); // split: what this connection receives comes in two parts
  const [bytes] = await once(client, 'data').finally(() => client.unref());
  assert.equal(String(bytes), 'hello');
});

it('joined', async () => {
  const greet = (socket) => socket.write('a') && setTimeout(() => socket.end('b'), 100);
  const chunks = [];
  const client = net.connect(await listening(net.createServer(greet)), '127.0.0.1'); // joined: what this connection receives comes
  await once(
    client.on('data', (bytes) => chunks.push(String(bytes))),
    'close',
  );
  assert.deepEqual(chunks, ['a', 'b']);
});

it('request', async () => {
  const server = http.createServer();
  const client = net.connect(await listening(server), '127.0.0.1').unref();
  client.write('POST / HTTP/1.1\r\nHost: here\r\nContent-Length: 4\r\n\r\nbody');
  const [request] = await once(server.ref(), 'request');
  const [bytes] = await once(request, 'data').finally(() => request.socket.unref());
  assert.equal(String(bytes), 'body');
});

it('output', async () => {
  let output = '';
  const child = spawn('sh', ['-c', 'printf a; sleep 0.05']); // output: what this pipe receives comes
  child.stdout.on('data', (bytes) => (output += bytes));
  await once(child, 'exit');
  assert.equal(output, 'a');
});

it('child', async () => {
  const file = `file-${process.pid}`;
  spawn('sh', ['-c', `sleep 0.02; : > ${file}`], { stdio: 'ignore' }); // child: this child process takes
  await sleep(300);
  assert.ok(fs.existsSync(file));
});

it('timer', async () => {
  const start = Date.now();
  await new Promise((resolve) => setTimeout(resolve, 1)); // timer: this timer fires
  assert.ok(Date.now() - start < 200);
});

it('deadlines', async () => {
  const slow = sleep(150, 'slow');
  const quick = sleep(1, 'quick'); // deadlines: before this timer is set
  assert.equal(await Promise.race([slow, quick]), 'quick');
});

it('reading', () => {
  const start = performance.now(); // reading: after this reading of the time
  assert.ok(performance.now() - start < 200);
});
