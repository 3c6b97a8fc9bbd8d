// Virtual time in a page, with Vitest's own `test` and nothing of `whenready/vitest`.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { page, userEvent } from 'vitest/browser';
import { clock, configure, failAfter, futureValue, withPatience, withVirtualTime } from 'whenready';
import { exist, should } from 'whenready/matchers';
import { forAll } from 'whenready/property';

const HOUR = 3_600_000;
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const never = () => new Promise(() => {});
const frame = () => new Promise(requestAnimationFrame);
const year = () => new Date().getUTCFullYear();
const THIS_YEAR = year();

afterEach(() => {
  document.body.innerHTML = '';
  configure({ quietWindow: 1200 });
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test('passes: a spy that was on fetch before the first clock still holds it', async () => {
  const spy = vi.spyOn(window, 'fetch');
  await withVirtualTime(() =>
    failAfter(
      '1h',
      fetch(`${SERVER}/trickle`).then((response) => response.json()),
    ),
  );
  expect(spy).toHaveBeenCalledOnce();
});

test('passes: a stand-in for fetch that sleeps is on the clock', async () => {
  vi.stubGlobal('fetch', () => sleep(HOUR).then(() => Response.json(1)));
  expect(
    await withVirtualTime(() =>
      failAfter(
        '2h',
        fetch('/').then((response) => response.json()),
      ),
    ),
  ).toBe(1);
});

test('passes: animation frames and idle callbacks follow the clock', () =>
  withVirtualTime(async () => {
    const start = performance.now();
    cancelAnimationFrame(requestAnimationFrame(() => expect.unreachable()));
    cancelIdleCallback(requestIdleCallback(() => expect.unreachable()));
    expect((await frame()) - start).toBe(16);
    for (let count = 1; count < 600; count++) await frame();
    expect(performance.now() - start).toBe(9600);
    expect(new Event('now').timeStamp - start).toBe(9600);
    const deadline = await new Promise(requestIdleCallback);
    while (deadline.timeRemaining() > 0);
    expect(performance.now() - start).toBe(9601);
  }));

test('passes: a loop of frames goes on in real time, and can be stopped there', async () => {
  let [count, id] = [0, 0];
  const loop = () => (count++, (id = requestAnimationFrame(loop)));
  await withVirtualTime(() => void loop());
  const before = count;
  await expect.poll(() => count).toBeGreaterThan(before);
  await withVirtualTime(() => void (cancelAnimationFrame(id), loop()));
  cancelAnimationFrame(id);
  const last = count;
  await frame().then(frame);
  expect(count).toBe(last);
});

test('passes: an XMLHttpRequest, a blob and a digest hold the clock', () =>
  withVirtualTime(async () => {
    const request = new XMLHttpRequest();
    request.open('GET', `${SERVER}/trickle`);
    request.send();
    await failAfter('1h', new Promise((resolve) => (request.onload = resolve)));
    await failAfter(
      '1h',
      new Blob([new Uint8Array(5e6)]).arrayBuffer().then((bytes) => crypto.subtle.digest('SHA-512', bytes)),
    );
  }));

test('passes: the stream of a blob holds the clock', () =>
  withVirtualTime(() => failAfter('1h', new Blob([new Uint8Array(5e6)]).stream().getReader().read())));

test('passes: cookies, caches, images and IndexedDB hold the clock', async () => {
  configure({ quietWindow: '10s' });
  const success = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  await withVirtualTime(() =>
    failAfter('1h', async () => {
      await cookieStore.get('name');
      await (await caches.open('name')).put('/key', new Response('value'));
      await new OffscreenCanvas(500, 500).getContext('2d').canvas.convertToBlob();
      await Object.assign(new Image(), { src: `${SERVER}/slow` })
        .decode()
        .catch(() => {});
      await new FontFace('name', `url(${SERVER}/slow)`).load().catch(() => {});
      const opening = indexedDB.open('name');
      opening.onupgradeneeded = () => opening.result.createObjectStore('store');
      const database = await success(opening);
      await success(database.transaction('store', 'readwrite').objectStore('store').put('value', 'key'));
    }),
  );
});

test('passes: an observer reports before time moves on', async () => {
  configure({ quietWindow: '10s' });
  for (const Observer of [ResizeObserver, IntersectionObserver]) {
    await withVirtualTime(async () => {
      const callback = vi.fn();
      const observer = new Observer(callback);
      observer.observe(document.documentElement);
      await sleep(1).finally(() => observer.disconnect());
      expect(callback).toHaveBeenCalled();
    });
  }
});

test('passes: a change of the viewport comes before a jump', async () => {
  configure({ quietWindow: '10s' });
  await withVirtualTime(() => failAfter('1h', page.viewport(400, 400)));
});

test('passes: a FileReader holds the clock, and the delay of postTask is on it', () =>
  withVirtualTime(async () => {
    const reader = new FileReader();
    reader.readAsText(new Blob(['text']));
    await failAfter('1h', new Promise((resolve) => (reader.onload = resolve)));
    await clock.settle();
    const start = Date.now();
    const task = scheduler.yield().then(() => scheduler.postTask(Date.now, { delay: HOUR }));
    expect(await failAfter('2h', task)).toBe(start + HOUR);
    const aborted = scheduler.postTask(() => {}, { delay: HOUR, signal: AbortSignal.timeout(1) });
    await expect(aborted).rejects.toMatchObject({ name: 'TimeoutError' });
  }));

test('passes: the date is back on the clock after a system time of Vitest', () =>
  withVirtualTime(
    async () => {
      vi.setSystemTime(5);
      vi.useRealTimers();
      expect(new Date().getTime()).toBe(0);
    },
    { now: 0 },
  ));

test('passes: advance goes on after the quiet window when a server is silent', async () => {
  configure({ quietWindow: 50 });
  await withVirtualTime(async () => {
    const request = fetch(`${SERVER}/silent`, { signal: AbortSignal.timeout(HOUR) }).catch((error) => error.name);
    await clock.advance('1h');
    expect(await request).toBe('TimeoutError');
  });
});

test('passes: what the user types takes one millisecond', async () => {
  configure({ quietWindow: '10s' });
  document.body.innerHTML = '<input>';
  await withVirtualTime(async () => {
    const [start, searches] = [Date.now(), []];
    let timer;
    document.body.firstChild.oninput = ({ target }) => {
      clearTimeout(timer);
      timer = setTimeout(() => searches.push([target.value, Date.now() - start]), 300);
    };
    await userEvent.type(page.getByRole('textbox'), 'abc');
    await sleep(1000);
    expect(searches).toEqual([['abc', 301]]);
  });
});

test('passes: a click waits for a button that a timer brings', async () => {
  configure({ quietWindow: 100 });
  await withVirtualTime(async () => {
    setTimeout(() => (document.body.innerHTML = '<button onclick="this.remove()">Go</button>'), HOUR);
    await page.getByRole('button').click();
    expect(document.body.innerHTML).toBe('');
  });
});

const polls = {
  'expect.element': () => expect.element(page.getByText('Saved')).toBeVisible(),
  'vi.waitFor': () => vi.waitFor(() => expect(document.body.innerText).toBe('Saved')),
};
test('passes: the polls of the runner see what comes and goes', async () => {
  for (const poll of Object.values(polls)) {
    await withVirtualTime(async () => {
      const start = Date.now();
      setTimeout(() => (document.body.innerHTML = '<p>Saved</p>'), HOUR);
      setTimeout(() => (document.body.innerHTML = ''), HOUR + 100);
      await poll();
      expect(Date.now() - start).toBe(HOUR);
    });
  }
});

test('fails: a poll that nothing satisfies ends on real time', () =>
  withVirtualTime(() => expect.poll(() => 1, { timeout: 100 }).toBe(2))); // says: expected 1 to be 2

test('fails: two clocks that start together', async () => {
  const first = withVirtualTime(() => sleep(HOUR));
  const second = withVirtualTime(() => sleep(HOUR)); // <- here
  await Promise.all([second.finally(() => first)]); // says: Two clocks cannot run at once
});

test('fails: a second clock that starts later, beside the first', async () => {
  const gate = sleep(50);
  const pause = sleep(10);
  const first = withVirtualTime(() => clock.hold(gate));
  await pause;
  await withVirtualTime(() => sleep(HOUR)).finally(() => first); // <- here
  // says: The one that is still running started at page.test.js:
});

test('fails: two properties at once', async () => {
  const check = () => forAll(fc.nat(), () => sleep(HOUR), { clock: 'virtual', numRuns: 5, endOnFailure: true });
  const results = await Promise.allSettled([check(), check()]);
  throw results.find(({ reason }) => reason).reason; // says: Two clocks cannot run at once
});

test('fails: two patiences at once', async () => {
  const wait = (patience) => withPatience(patience, () => sleep(1).then(() => futureValue(sleep(5))));
  const results = await Promise.allSettled([wait('1s'), wait('2s')]);
  throw results[0].reason; // says: Two calls of withPatience() are running at once
});

describe.concurrent('concurrent tests', () => {
  test('fails: a clock in a concurrent test', () => withVirtualTime(() => sleep(HOUR), { now: 0 })); // says: A concurrent test cannot have a virtual clock
  test('passes: its neighbour stays on real time', () => sleep(5).then(() => expect(year()).toBe(THIS_YEAR)));
});

test('fails: a clock under fake timers', async () => {
  vi.useFakeTimers();
  await withVirtualTime(() => {}); // says: Virtual time cannot start while fake timers are installed
});

test('passes: fake timers and the clock take turns', async () => {
  const callback = vi.fn();
  vi.useFakeTimers({ now: 0 });
  setTimeout(callback, HOUR);
  vi.advanceTimersByTime(HOUR);
  expect([callback.mock.calls.length, Date.now()]).toEqual([1, HOUR]);
  vi.useRealTimers();
  vi.setSystemTime(5);
  vi.useRealTimers();
  expect(await withVirtualTime(() => sleep(HOUR).then(() => new Date().getTime()), { now: 0 })).toBe(HOUR);
});

test('fails: a matcher of paths', () => void should('index.html', exist)); // says: a browser has none

describe('after a timeout', () => {
  const years = [];
  afterEach(() => void years.push(year()));

  test('fails: a body that outlasts its test', { timeout: 50, retry: 1 }, () =>
    withVirtualTime(() => clock.hold(never), { now: 0 }),
  ); // says: timed out

  test('passes: real time is back', async () => {
    expect([years[0], year()]).toEqual([THIS_YEAR, THIS_YEAR]);
    expect(await withVirtualTime(() => sleep(HOUR, 'woke'))).toBe('woke');
  });
});

describe('a run that its test does not wait for', () => {
  let outcome;

  test('passes: is started', () =>
    void (outcome = withVirtualTime(() => sleep(1), { now: 0, mode: 'manual' }).catch((error) => error)));

  test('passes: ends when the next test begins', async () => {
    expect(year()).toBe(THIS_YEAR);
    expect((await outcome).message).toContain('still running when the next test began');
  });
});
