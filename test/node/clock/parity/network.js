import assert from 'node:assert/strict';
import { pbkdf2, pbkdf2Sync } from 'node:crypto';
import dgram from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import {
  assertNear,
  guard,
  listen,
  serveElsewhere,
  sleep,
  tlsClientOptions,
  tlsServer,
  tlsServerOptions,
} from './support.js';

const get = (client, options) =>
  new Promise((resolve, reject) => client.get({ host: '127.0.0.1', ...options }, resolve).on('error', reject)).then(
    text,
  );

/** A program against a server in this process that was started before the test. */
const here = (create, run) => ({
  async before() {
    const server = create();
    return { server, port: await listen(server) };
  },
  run: (unit, { port, server }) => run(unit, port, server),
  after: ({ server }) => {
    server.close();
    server.closeAllConnections?.();
  },
});

/** A program against a server in another process. */
const elsewhere = (source, run) => ({
  before: () => serveElsewhere(source),
  run: (unit, { port }) => run(unit, port),
  after: ({ close }) => close(),
});

const sleepyHandler = async (request, response) => response.end(await sleep(Number(request.url.slice(1)), 'awake'));
const SLOW_HANDLER = `(request, response) => setTimeout(() => { response.write('a'); setTimeout(() => response.end('b'), 250); }, 250)`;
const SLOW_ECHO = `(socket) => socket.on('error', () => {}).on('data', (data) => setTimeout(() => socket.write(data), 200))`;

async function overHttp2(port, path, limit) {
  const session = http2.connect(`http://127.0.0.1:${port}`);
  return guard(text(session.request({ ':path': path })), limit).finally(() => session.close());
}

async function echoBetweenSleeps(unit, socket) {
  for (const word of ['one', 'two']) {
    socket.write(word);
    assert.equal(String(await guard(once(socket, 'data'), 10 * unit)), word);
    await sleep(unit);
  }
  socket.destroy();
}

export default {
  'many fetches between sleeps': here(
    () => http.createServer(sleepyHandler),
    async (unit, port) => {
      for (let round = 0; round < 10; round++) {
        const response = await fetch(`http://127.0.0.1:${port}/${unit / 2}`, {
          signal: AbortSignal.timeout(10 * unit),
        });
        assert.equal(await response.text(), 'awake');
        await sleep(unit / 2);
      }
    },
  ),
  'a fetch that a silent server times out': here(
    () => http.createServer(() => {}),
    async (unit, port) => {
      const start = Date.now();
      await assert.rejects(fetch(`http://127.0.0.1:${port}`, { signal: AbortSignal.timeout(3 * unit) }), {
        name: 'TimeoutError',
      });
      assertNear(Date.now() - start, 3, unit);
    },
  ),
  'a large upload': here(
    () => http.createServer(async (request, response) => response.end(String((await text(request)).length))),
    async (unit, port) => {
      const answer = fetch(`http://127.0.0.1:${port}`, { method: 'POST', body: 'x'.repeat(2e7) }).then((response) =>
        response.text(),
      );
      assert.equal(await guard(answer, 20 * unit), '20000000');
    },
  ),
  https: here(
    () => https.createServer(tlsServerOptions, sleepyHandler),
    async (unit, port) => {
      assert.equal(
        await guard(get(https, { ...tlsClientOptions, port, path: `/${unit}`, agent: false }), 10 * unit),
        'awake',
      );
    },
  ),
  http2: here(
    () => http2.createServer(sleepyHandler),
    async (unit, port) => {
      assert.equal(await overHttp2(port, `/${unit}`, 10 * unit), 'awake');
    },
  ),
  'an idle timeout that activity puts off': here(
    () => net.createServer((socket) => socket.resume()),
    async (unit, port) => {
      const socket = net.connect(port, '127.0.0.1').setTimeout(2 * unit);
      const [start, timedOut] = [Date.now(), once(socket, 'timeout')];
      for (let round = 0; round < 3; round++) socket.write(await sleep(unit, 'ping'));
      await timedOut;
      assertNear(Date.now() - start, 5, unit);
      await guard(once(socket.end().resume(), 'close'), 10 * unit);
    },
  ),
  'a server that drops an idle client': here(
    () => net.createServer(),
    async (unit, port, server) => {
      server.on('connection', (socket) => socket.setTimeout(3 * unit, () => socket.destroy()));
      const start = Date.now();
      await guard(once(net.connect(port, '127.0.0.1').resume(), 'close'), 10 * unit);
      assertNear(Date.now() - start, 3, unit);
    },
  ),
  async 'a refused connection'(unit) {
    const server = net.createServer();
    const port = await listen(server);
    await once(server.close(), 'close');
    await assert.rejects(guard(once(net.connect(port, '127.0.0.1'), 'connect'), 10 * unit), { code: 'ECONNREFUSED' });
  },
  async 'a Unix socket'(unit) {
    const [server, path] = [
      net.createServer((socket) => socket.pipe(socket)),
      join(tmpdir(), `whenready-${process.pid}`),
    ];
    await listen(server, path);
    await echoBetweenSleeps(unit, net.connect(path));
    server.close();
  },
  async UDP(unit) {
    const [server, client] = [dgram.createSocket('udp4'), dgram.createSocket('udp4')];
    server.on('message', (message, { port }) => setTimeout(() => server.send(message, port, '127.0.0.1'), unit));
    await once(server.bind(0, '127.0.0.1'), 'listening');
    await once(client.bind(0, '127.0.0.1'), 'listening');
    client.send('ping', server.address().port, '127.0.0.1');
    assert.equal(String((await guard(once(client, 'message'), 10 * unit))[0]), 'ping');
    for (const socket of [server, client]) socket.close();
  },

  'a slow HTTP server elsewhere': elsewhere(
    `ready(require('http').createServer(${SLOW_HANDLER}))`,
    async (unit, port) => {
      assert.equal(await guard(get(http, { port, agent: false }), 20 * unit), 'ab');
      assert.equal(
        await guard(
          fetch(`http://127.0.0.1:${port}`).then((response) => response.text()),
          20 * unit,
        ),
        'ab',
      );
    },
  ),
  'a slow HTTP/2 server elsewhere': elsewhere(
    `ready(require('http2').createServer(${SLOW_HANDLER}))`,
    async (unit, port) => {
      assert.equal(await overHttp2(port, '/', 20 * unit), 'ab');
    },
  ),
  'a slow TLS server elsewhere': elsewhere(
    `ready(require('tls').createServer(${tlsServer}, ${SLOW_ECHO}))`,
    (unit, port) => echoBetweenSleeps(unit, tls.connect({ ...tlsClientOptions, port })),
  ),
  'a silent server elsewhere': elsewhere(
    `ready(require('net').createServer((socket) => socket.on('error', () => {})))`,
    async (unit, port) => {
      const socket = net.connect(port, '127.0.0.1').setTimeout(3 * unit);
      socket.write('anyone?');
      await once(socket, 'timeout');
      socket.destroy();
    },
  ),
  "an unref'd connection from before the test": {
    async before() {
      const server = await serveElsewhere(`ready(require('net').createServer(${SLOW_ECHO}))`);
      const socket = net.connect(server.port, '127.0.0.1').unref();
      return once(socket, 'connect').then(() => ({ server, socket }));
    },
    run: (unit, { socket }) => echoBetweenSleeps(unit, socket),
    after: ({ server }) => server.close(),
  },
  async 'after a slow I/O callback, an immediate and a close come before a zero timer'() {
    const greet = (socket) => pbkdf2('a', 'b', 20_000, 32, 'sha256', () => socket.end('hello'));
    const server = net.createServer(greet).listen(0, '127.0.0.1');
    await once(server, 'listening');
    for (let round = 0; round < 3; round++) {
      // The clock goes at the real rate while this is under way.
      pbkdf2('a', 'b', 200_000, 32, 'sha256', () => {});
      const order = [];
      const socket = net.connect(server.address().port, '127.0.0.1').on('close', () => order.push('close'));
      await new Promise((resolve) =>
        socket.once('data', () => {
          setTimeout(() => resolve(order.push('timer')), 0);
          setImmediate(() => order.push('immediate'));
          socket.destroy();
          pbkdf2Sync('a', 'b', 10_000, 32, 'sha256');
        }),
      );
      assert.equal(order.join(), 'immediate,close,timer');
    }
    server.close();
  },
  async 'the Date header'(unit) {
    const server = http.createServer((request, response) => response.end()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    await sleep(unit);
    const [response] = await once(
      http.get({ host: '127.0.0.1', port: server.address().port, agent: false }),
      'response',
    );
    server.close();
    assert.ok(Date.now() - Date.parse(response.resume().headers.date) < 30_000);
  },
};
