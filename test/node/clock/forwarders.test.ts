// Every guarded suite has the forwarders, so on real time nothing may tell them from the originals.
import FakeTimers from '@sinonjs/fake-timers';
import { afterEach, expect, test, vi } from 'vitest';
import { withVirtualTime } from 'whenready';
import { runScript } from '../../support/project.ts';
import { sleep } from '../../support/promises.ts';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const describeGlobals = `
  import timers, { setTimeout as named } from 'node:timers';
  import promises from 'node:timers/promises';
  import { inspect, isDeepStrictEqual, promisify } from 'node:util';
  import { runInNewContext } from 'node:vm';
  const thrownBy = (call) => { try { call(); } catch (error) { return [error.name, error.code, error.message]; } };
  const places = [[globalThis, 'setTimeout'], [globalThis, 'setInterval'], [globalThis, 'Date'], [Date, 'now'], [timers, 'setTimeout'],
    [process, 'hrtime'], [process.hrtime, 'bigint'], [process, 'uptime'], [Object.getPrototypeOf(performance), 'now'],
    [Date.prototype, 'constructor'], [Intl.DateTimeFormat.prototype, 'format'], [WebAssembly, 'compile']];
  class Later extends Date {}
  const format = new Intl.DateTimeFormat('en', { timeZone: 'UTC' });
  console.log(inspect([
    places.map(([owner, key]) => {
      const { value, get, ...flags } = Object.getOwnPropertyDescriptor(owner, key);
      return [flags, (value ?? get).name, (value ?? get).length, Reflect.ownKeys(value ?? get)];
    }),
    [named === setTimeout, timers.setInterval === setInterval, promisify(setTimeout) === promises.setTimeout, format.format === format.format],
    [new Date().constructor === Date, new Date() instanceof Date, new Later() instanceof Later, structuredClone(new Date()) instanceof Date],
    [new Date(0), new Later(0), new Date(undefined), new Date(2030, 0).getMonth(), typeof Date(), String(Date), String(Later), format.format(0)],
    [isDeepStrictEqual(structuredClone(new Date(5)), new Date(5)), runInNewContext('new Date()') instanceof Date],
    [() => setTimeout('code'), () => setInterval(), () => process.hrtime(1), () => new Date.now(), () => performance.mark()].map(thrownBy),
    Object.keys(setTimeout(() => {}, 1)),
  ], { depth: 5 }));`;

test('the forwarders look and behave like the originals', async () => {
  const [plain, forwarded] = await Promise.all(
    ['', `import 'whenready/register';`].map((line) => runScript(line + describeGlobals)),
  );
  expect(plain).toMatchObject({ code: 0, stderr: '' });
  expect(forwarded.output).toBe(plain.output);
});

test('importing whenready patches nothing, and register does', async () => {
  const { output } = await runScript(`const read = () => [setTimeout, Date, Date.now, performance.now, process.hrtime];
    const originals = read();
    const count = () => read().filter((each, index) => each !== originals[index]).length;
    await import('whenready');
    console.log(count());
    await import('whenready/register');
    console.log(count());`);
  expect(output).toBe('0\n5\n');
});

test('dates compare and print as ever', () => {
  expect(new Date(0)).toStrictEqual(structuredClone(new Date(0)));
  expect({ at: new Date() }).toEqual({ at: expect.any(Date) });
  expect(new Date(0)).toMatchInlineSnapshot(`1970-01-01T00:00:00.000Z`);
});

test.for([
  ["Vitest's fake timers", () => vi.useFakeTimers({ now: 5 }).useRealTimers],
  ["Vitest's date alone", () => vi.setSystemTime(5).useRealTimers],
  ["sinon's fake timers", () => FakeTimers.install({ now: 5, toNotFake: ['nextTick', 'queueMicrotask'] }).uninstall],
  ['a spy', () => vi.spyOn(Date, 'now').mockReturnValue(5).mockRestore],
])('%s come and go over them', async ([, install]) => {
  const restore = install();
  expect(Date.now()).toBe(5);
  restore();
  expect(Date.now()).toBeGreaterThan(1e12);
  expect(new Date().constructor).toBe(Date);
  expect(await withVirtualTime(() => sleep(7).then(() => +new Date()), { now: 0 })).toBe(7);
});

test('a spy on setTimeout sees virtual timers', async () => {
  const spy = vi.spyOn(globalThis, 'setTimeout');
  await withVirtualTime(() => sleep(3_600_000));
  expect(spy.mock.calls.map(([, delay]) => delay)).toContain(3_600_000);
});
