import assert from 'node:assert/strict';
import { exec, execFile, fork, spawn } from 'node:child_process';
import crypto from 'node:crypto';
import dns from 'node:dns/promises';
import { once } from 'node:events';
import fs from 'node:fs';
import { mkdtemp, open, opendir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { MessageChannel, Worker } from 'node:worker_threads';
import zlib from 'node:zlib';
import { assertNear, guard, sleep } from './support.js';

const run = promisify(execFile);
const noise = crypto.randomBytes(2 << 20);

/** A program in which `work` has to beat a guard, and then not hold up a sleep. */
const beatsGuard = (work) => async (unit, shared) => {
  await guard(work(shared), 30 * unit);
  await sleep(unit);
};

const inFolder = (work) => ({
  before: () => mkdtemp(join(tmpdir(), 'whenready-')),
  run: beatsGuard(work),
  after: (folder) => rm(folder, { recursive: true }),
});

const ECHO = `const { parentPort } = require('node:worker_threads');
  parentPort.on('message', (ms) => setTimeout(() => parentPort.postMessage(ms), ms));`;

export default {
  'callback crypto': beatsGuard(async () => {
    await promisify(crypto.pbkdf2)('a', 'b', 100_000, 32, 'sha256');
    await promisify(crypto.scrypt)('a', 'b', 32);
    await promisify(crypto.generateKeyPair)('rsa', { modulusLength: 1024 });
    await promisify(crypto.randomBytes)(1 << 20);
  }),
  'synchronous crypto': beatsGuard(async () =>
    crypto.pbkdf2Sync(crypto.randomBytes(8), crypto.randomUUID(), 10, 8, 'sha1'),
  ),
  'web crypto': beatsGuard(async () => {
    const { subtle } = crypto.webcrypto;
    await subtle.digest('SHA-512', noise);
    const password = await subtle.importKey('raw', noise.subarray(0, 8), 'PBKDF2', false, ['deriveBits']);
    await subtle.deriveBits(
      { name: 'PBKDF2', hash: 'SHA-256', salt: noise.subarray(0, 8), iterations: 100_000 },
      password,
      256,
    );
    await subtle.encrypt(
      { name: 'AES-GCM', iv: noise.subarray(0, 12) },
      await subtle.generateKey({ name: 'AES-GCM', length: 256 }, false, ['encrypt']),
      noise,
    );
  }),
  'a lookup': beatsGuard(() => dns.lookup('localhost')),
  brotli: beatsGuard(() =>
    promisify(zlib.brotliCompress)(noise.subarray(0, 100_000)).then(promisify(zlib.brotliDecompress)),
  ),
  'a gzip stream from before the test': {
    before: () => zlib.createGzip(),
    run: beatsGuard((gzip) => buffer(gzip.end(noise))),
  },
  'web streams and blobs': beatsGuard(async () => {
    const packed = new Blob([noise]).stream().pipeThrough(new CompressionStream('gzip'));
    assert.ok((await new Response(packed).arrayBuffer()).byteLength > noise.length);
  }),
  WebAssembly: beatsGuard(() => WebAssembly.instantiate(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))),

  'file handles, streams and readline': inFolder(async (folder) => {
    const file = join(folder, 'lines');
    await once(Readable.from(Array(5000).fill('line\n')).pipe(fs.createWriteStream(file)), 'close');
    let lines = 0;
    for await (const line of createInterface(fs.createReadStream(file))) lines += line.length / 4;
    for await (const entry of await opendir(folder)) assert.equal(entry.name, 'lines');
    const handle = await open(file);
    assert.equal((await text(handle.readableWebStream({ type: 'bytes' }))).length, 5 * lines);
    await handle.close();
    assert.equal((await (await fs.openAsBlob(file)).text()).length, 25_000);
  }),
  'a file watcher': inFolder(async (folder) => {
    const watcher = fs.watch(folder);
    await Promise.all([once(watcher, 'change'), writeFile(join(folder, 'new'), '')]).finally(() => watcher.close());
  }),
  'a call that fails at once': beatsGuard(async () => {
    assert.throws(() => fs.readFile('\0', () => {}));
    assert.throws(() => fs.stat('\0', () => {}));
    await assert.rejects(run('/no/such/command'));
  }),

  'a message channel': beatsGuard(async () => {
    const { port1, port2 } = new MessageChannel();
    port2.on('message', (round) => port2.postMessage(round + 1));
    for (let round = 0; round < 50;) {
      port1.postMessage(round);
      [round] = await once(port1, 'message');
    }
    port1.close();
  }),
  'a slow worker, asked twice': beatsGuard(async () => {
    const worker = new Worker(ECHO, { eval: true });
    for (const ms of [10, 400]) worker.postMessage(ms);
    await once(worker, 'message');
    await once(worker, 'message');
    await worker.terminate();
  }),
  'a worker that computes and exits': beatsGuard(() =>
    once(new Worker('for (const end = Date.now() + 1500; Date.now() < end; );', { eval: true }), 'exit'),
  ),
  'a worker from before the test': {
    async before() {
      const worker = new Worker(ECHO, { eval: true });
      return once(worker, 'online').then(() => worker);
    },
    run: beatsGuard((worker) => (worker.postMessage(300), once(worker, 'message'))),
    after: (worker) => worker.terminate(),
  },

  'a slow child': beatsGuard(() => promisify(exec)('sleep 0.6; echo done')),
  'a child that computes': beatsGuard(() =>
    run(process.execPath, ['-e', 'for (const end = Date.now() + 1500; Date.now() < end; );']),
  ),
  'a child that prints with pauses': beatsGuard(async () => {
    const child = spawn('sh', ['-c', 'for line in 1 2 3; do echo $line; sleep 0.2; done']);
    assert.equal(await text(child.stdout), '1\n2\n3\n');
  }),
  'a forked child': inFolder(async (folder) => {
    await writeFile(join(folder, 'echo.cjs'), `process.on('message', (ms) => setTimeout(() => process.send(ms), ms));`);
    const child = fork(join(folder, 'echo.cjs'));
    for (const ms of [0, 300]) await (child.send(ms), once(child, 'message'));
    child.kill();
    await once(child, 'exit');
  }),
  async 'a child that answers between sleeps'(unit) {
    const child = spawn('cat');
    for (let round = 0; round < 3; round++) {
      child.stdin.write('ping');
      await guard(once(child.stdout, 'data'), 10 * unit);
      await sleep(unit);
    }
    await guard(once(child.stdin.end() && child, 'close'), 10 * unit);
  },
  async 'the timeout of a child that hangs'(unit) {
    const start = Date.now();
    await assert.rejects(run('sleep', ['1000'], { timeout: 3 * unit }), { killed: true });
    assertNear(Date.now() - start, 3, unit);
  },
};
