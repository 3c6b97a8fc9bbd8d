// What Node times, stamps or waits for by itself, with no timer or `Date` of the user's.
import assert from 'node:assert/strict';
import { AsyncLocalStorage, executionAsyncResource } from 'node:async_hooks';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import { createRequire, isBuiltin } from 'node:module';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createHistogram, PerformanceObserver } from 'node:perf_hooks';
import { assertNear, guard, listen, sleep } from './support.js';

/** Runs `work` straight after a timer, when the clock has seen no real work for a while. */
const afterCalm = (work) => async (unit) => {
  await sleep(1);
  await sleep(1);
  await guard(work(unit), 30 * unit);
};

const hearsSignal = (send) => (unit) => {
  const heard = once(process, 'SIGUSR2');
  return afterCalm(() => (send(), heard))(unit);
};

/** A program that sends `pieces` to a server with `limits`, one unit apart, and is answered `status` after `units`. */
const answered = (limits, pieces, status, units) => async (unit) => {
  const options = Object.fromEntries(Object.entries(limits).map(([name, limit]) => [name, limit * unit]));
  const server = http.createServer({ ...options, connectionsCheckingInterval: unit / 5 }, (request, response) => {
    request.on('error', () => {}).on('end', () => response.end());
    request.resume();
  });
  const port = await listen(server);
  await sleep(5 * unit);
  const [client, start] = [net.connect(port, '127.0.0.1'), Date.now()];
  pieces.forEach((piece, index) => setTimeout(() => client.write(piece), index * unit));
  try {
    assert.match(String(await guard(once(client, 'data'), 10 * unit)), status);
    assertNear(Date.now() - start, units, unit);
  } finally {
    client.destroy();
    server.close();
  }
};

const HEAD = 'POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n';

/** A module of 7 MB, nearly all of it one function that does nothing. */
function largeModule() {
  const size = (length) => [0, 7, 14, 21].map((shift) => ((length >> shift) & 127) | (shift < 21 ? 128 : 0));
  const body = Buffer.concat([Buffer.of(0), Buffer.alloc(7e6, 1), Buffer.of(11)]);
  const start = [0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0];
  return Buffer.concat([Buffer.from([...start, 10, ...size(body.length + 5), 1, ...size(body.length)]), body]);
}
const wasm = (body) => new Response(body, { headers: { 'content-type': 'application/wasm' } });

export default {
  async 'a refresh after a clear'(unit) {
    let calls = 0;
    const timer = setTimeout(() => calls++, unit);
    await sleep(1.5 * unit);
    clearTimeout(timer);
    timer.refresh();
    await sleep(1.5 * unit);
    assert.equal(calls, 1);
  },

  async 'the context of a refresh'(unit) {
    const [storage, seen] = [new AsyncLocalStorage(), []];
    const note = () => seen.push(storage.getStore(), executionAsyncResource() === timer);
    const timer = storage.run('first', () => setTimeout(note, unit));
    storage.run('while pending', () => timer.refresh());
    await sleep(1.5 * unit);
    storage.run('when spent', () => timer.refresh());
    await sleep(1.5 * unit);
    assert.deepEqual(seen, ['first', true, 'when spent', true]);
  },

  'a signal to this process': hearsSignal(() => process.kill(process.pid, 'SIGUSR2')),
  'a signal from a synchronous command': hearsSignal(() => execFileSync('sh', ['-c', `kill -USR2 ${process.pid}`])),

  async 'a signal to a child by its pid'(unit) {
    const source = `process.on('SIGTERM', () => setTimeout(process.exit, 300)); process.stdin.pipe(process.stdout);`;
    const child = spawn(process.execPath, ['-e', source]);
    await once(child.stdin.write('up?') && child.stdout, 'data');
    process.kill(child.pid);
    await guard(once(child, 'close'), 30 * unit);
  },

  'streaming WebAssembly': afterCalm(() => WebAssembly.compileStreaming(wasm(largeModule()))),

  'streaming WebAssembly whose body waits for a timer': afterCalm((unit) => {
    const start = (body) => sleep(unit).then(() => (body.enqueue(largeModule()), body.close()));
    return WebAssembly.instantiateStreaming(sleep(unit, wasm(new ReadableStream({ start }))));
  }),

  'a backup of SQLite, where Node has that': afterCalm(async () => {
    if (!isBuiltin('node:sqlite')) return;
    process.removeAllListeners('warning');
    const { backup, DatabaseSync } = createRequire(import.meta.url)('node:sqlite');
    const [database, folder] = [new DatabaseSync(':memory:'), mkdtempSync(join(tmpdir(), 'whenready-'))];
    database.exec('CREATE TABLE blobs AS SELECT zeroblob(4000000)');
    await backup(database, join(folder, 'copy'), { rate: 1 }).finally(() => rmSync(folder, { recursive: true }));
  }),

  "a server's headersTimeout": answered({ headersTimeout: 2, requestTimeout: 4 }, ['GET / HT'], /408/, 2),
  "a server's requestTimeout": answered({ headersTimeout: 1, requestTimeout: 3 }, [HEAD, 'a'], /408/, 3),
  'a slow request that is in time': answered({ headersTimeout: 1, requestTimeout: 3 }, [HEAD, 'a', 'b'], /200/, 2),

  async 'the stamp of an event'(unit) {
    const [start, first] = [performance.now(), new Event('first')];
    await sleep(unit);
    const second = new Event('second');
    await sleep(2 * unit);
    assertNear(first.timeStamp - start, 0, unit);
    assertNear(second.timeStamp - start, 1, unit);
  },

  async 'the date of a file'(unit) {
    await sleep(2 * unit);
    const file = new File([], 'name');
    assertNear(Date.now() - file.lastModified, 0, unit);
    assert.equal(new File([], 'name', { lastModified: 7 }).lastModified, 7);
    assert.equal(file.constructor, File);
  },

  async 'marks and measures with options left undefined'(unit) {
    const { startTime } = performance.mark('start');
    await sleep(2 * unit);
    const late = performance.mark('late', { startTime: undefined, detail: 1 });
    assertNear(late.startTime - startTime, 2, unit);
    assertNear(performance.measure('a', { start: 'start', end: undefined }).duration, 2, unit);
    assertNear(performance.measure('b', { start: 'start', duration: undefined }).duration, 2, unit);
    assertNear(performance.measure('c', { duration: 5 }).duration - startTime, 2, unit);
    assert.deepEqual([late.detail, performance.measure('d', { start: 1, duration: 5 }).duration], [1, 5]);
    assert.throws(() => performance.mark('e', 'no object'), { code: 'ERR_INVALID_ARG_TYPE' });
  },

  async 'timerify and recordDelta'(unit) {
    const [histogram, deltas] = [createHistogram(), createHistogram()];
    const entries = new Promise((resolve) => {
      new PerformanceObserver((list, observer) => resolve(list.getEntries(), observer.disconnect())).observe({
        type: 'function',
      });
    });
    const start = performance.now();
    await sleep(unit);
    deltas.recordDelta();
    assert.equal(await performance.timerify(sleep, { histogram })(2 * unit, 'value'), 'value');
    deltas.recordDelta();
    const [{ startTime, duration }] = await entries;
    assertNear(startTime - start, 1, unit);
    for (const taken of [duration, histogram.max / 1e6, deltas.max / 1e6]) assertNear(taken, 2, unit);
    assert.deepEqual([histogram.count, deltas.count], [1, 1]);
  },
};
