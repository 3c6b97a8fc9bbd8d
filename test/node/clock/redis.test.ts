import { createClient } from 'redis';
import { afterAll, beforeAll, expect } from 'vitest';
import { failAfter } from 'whenready';
import { test } from 'whenready/vitest';
import { sleep } from '../../support/promises.ts';

const HOUR = 3_600_000;
const port = Number(process.env.WHENREADY_TEST_REDIS_PORT);
const REASON = 'no Redis: start one on loopback and set WHENREADY_TEST_REDIS_PORT, as .ci/run does';
const key = `whenready:${process.pid}`;

let client;

beforeAll(async () => {
  if (!port) return;
  client = createClient({ socket: { host: '127.0.0.1', port }, commandOptions: { timeout: 5000 } });
  await client.connect();
});

afterAll(async () => {
  await client?.del(key);
  await client?.close();
});

test('no timeout fires early between sleeps of an hour', { clock: 'virtual' }, async ({ skip }) => {
  skip(!port, REASON);
  const start = Date.now();
  for (let round = 1; round <= 10; round++) {
    expect(await failAfter('5s', client.incr(key))).toBe(round);
    await sleep(HOUR);
  }
  const replies = await failAfter('5s', Promise.all(Array.from({ length: 500 }, () => client.get(key))));
  expect(new Set(replies)).toEqual(new Set(['10']));
  expect(Math.floor((Date.now() - start) / HOUR)).toBe(10);
});

test('a command that blocks for a moment is waited for', { clock: 'virtual' }, async ({ skip }) => {
  skip(!port, REASON);
  expect(await failAfter('1m', client.blPop(`${key}:empty`, 0.3))).toBeNull();
});

test('a command that blocks for good times out', { clock: 'virtual' }, async ({ skip }) => {
  skip(!port, REASON);
  const blocked = await client.duplicate().connect();
  await expect(failAfter('1h', blocked.blPop(`${key}:empty`, 0))).rejects.toThrow('within the 1h');
  blocked.destroy();
});
