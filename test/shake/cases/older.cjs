// Each test passes by luck. The mark on its line is what the finding has to say of that line.
const assert = require('node:assert/strict');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const http2 = require('node:http2');
const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

async function endsInTime(start) {
  let hasEnded = false;
  start(() => (hasEnded = true));
  await sleep(150);
  assert.ok(hasEnded);
}

const web = http.createServer((_request, response) => response.end());
const web2 = http2.createServer((_request, response) => response.end());
const echo = net.createServer((socket) => socket.on('error', () => {}).pipe(socket));
const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
const urlOf = (server) => `http://127.0.0.1:${server.address().port}`;
let worker, child, session, database;

before(async () => {
  fs.writeFileSync('echo.cjs', `process.on('message', () => process.send(1)).send(0);`);
  const source = `const port = require('node:worker_threads').parentPort; port.on('message', () => port.postMessage(1)).postMessage(0);`;
  worker = new Worker(source, { eval: true }); // worker: this message of a worker takes
  child = fork('echo.cjs', { stdio: 'ignore' }); // fork: this message of a child process takes
  const listening = [web, web2, echo].map((server) => once(server.listen(0, '127.0.0.1'), 'listening'));
  await Promise.all([once(worker, 'message'), once(child, 'message'), ...listening]);
  session = http2.connect(urlOf(web2));
  database = net.connect(echo.address().port, '127.0.0.1');
  await Promise.all([once(session, 'remoteSettings'), once(database, 'connect')]);
  await new Promise((resolve) => http.get(urlOf(web), { agent }, (response) => response.resume().on('end', resolve)));
});

after(() => {
  for (const each of [agent, session, database]) each.destroy();
  for (const server of [web, web2, echo]) server.close();
  child.kill();
  return worker.terminate();
});

// The places of the hooks above are this test's. It is excused, so that they take no rounds.
it('first', () => {
  require('whenready').allow('timing-dependent');
  assert.ok(web.listening);
});

it('worker', () => endsInTime((end) => worker.once('message', end).postMessage(1)));

it('fork', () => endsInTime((end) => child.once('message', end).send(1)));

it('http2', () => endsInTime((end) => session.request().on('response', end).resume())); // http2: what this HTTP/2 connection receives comes

it('request', async () => {
  await endsInTime((end) => {
    http.get(urlOf(web), { agent }, (response) => end(response.resume())); // request: receives comes
  });
});

it('query', async () => {
  await endsInTime((end) => {
    database.once('data', end).write('?'); // query: receives comes
  });
});

describe('suite', () => {
  let isLoaded = false;

  before(async () => {
    fs.stat('.', () => (isLoaded = true)); // suite hook: this file operation takes
    await sleep(150);
  });

  it('hook', () => assert.ok(isLoaded));
});
