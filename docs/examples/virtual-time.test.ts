import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { BrokenCircuitError, circuitBreaker, CircuitState, ConsecutiveBreaker, handleAll } from 'cockatiel';
import { expect, onTestFinished, vi } from 'vitest';
import { clock } from 'whenready';
import { test } from 'whenready/vitest';

const MINUTE = 60_000;

async function fetchWithBackoff(url: string, pause = MINUTE): Promise<string> {
  const response = await fetch(url, { signal: AbortSignal.timeout(30_000) });
  const text = await response.text();
  if (response.ok) return text;
  await sleep(pause);
  return fetchWithBackoff(url, 2 * pause);
}

test('a client backs off until the server recovers', { clock: 'virtual' }, async () => {
  const start = Date.now();
  const minutes: number[] = [];
  const server = createServer((_request, response) => {
    minutes.push(Math.floor((Date.now() - start) / MINUTE));
    response.writeHead(minutes.length < 4 ? 503 : 200).end('hello');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;

  expect(await fetchWithBackoff(`http://127.0.0.1:${port}`)).toBe('hello');
  expect(minutes).toEqual([0, 1, 3, 7]);
});

test('a circuit breaker opens and recovers', { clock: 'virtual' }, async () => {
  const breaker = circuitBreaker(handleAll, { halfOpenAfter: 5 * MINUTE, breaker: new ConsecutiveBreaker(2) });
  const outage = () => Promise.reject(new Error('down'));
  await expect(breaker.execute(outage)).rejects.toThrow('down');
  await expect(breaker.execute(outage)).rejects.toThrow('down');

  await sleep(4 * MINUTE);
  await expect(breaker.execute(() => 'up')).rejects.toThrow(BrokenCircuitError);

  await sleep(MINUTE);
  expect(await breaker.execute(() => 'up')).toBe('up');
  expect(breaker.state).toBe(CircuitState.Closed);
});

function debounce(action: () => void, pause: number): () => void {
  let timer: NodeJS.Timeout | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, pause);
  };
}

test('a debounce fires at its deadline and not before', { clock: 'manual' }, async () => {
  const save = vi.fn();
  const type = debounce(save, 300);
  type();
  await clock.advance('200ms');
  type();

  await clock.advance('299ms');
  expect(save).not.toHaveBeenCalled();

  await clock.advance('1ms');
  expect(save).toHaveBeenCalledOnce();
});

function cachedForADay<T>(load: () => T): () => T {
  let entry: { value: T; expires: number } | undefined;
  return () => {
    if (!entry || Date.now() >= entry.expires) entry = { value: load(), expires: Date.now() + 24 * 60 * MINUTE };
    return entry.value;
  };
}

test('a cache expires after a day', { clock: 'virtual' }, async () => {
  clock.setDate('2030-01-01T12:00:00Z');
  const loadedOn = cachedForADay(() => new Date().toISOString().slice(0, 10));
  expect(loadedOn()).toBe('2030-01-01');

  await clock.advance('23h');
  expect(loadedOn()).toBe('2030-01-01');

  await clock.advance('1h');
  expect(loadedOn()).toBe('2030-01-02');
});
