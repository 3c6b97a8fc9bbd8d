import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withVirtualTime } from 'whenready';

const { program } = fc.letrec((tie) => ({
  program: fc.oneof(
    { maxDepth: 4 },
    fc.constant([]),
    fc.array(tie('step'), { maxLength: 4 }),
    fc.array(tie('step'), { minLength: 2, maxLength: 5 }),
  ),
  step: fc.record({
    kind: fc.constantFrom('timeout', 'timeout', 'interval', 'promise', 'tick', 'immediate', 'clear', 'refresh'),
    delay: fc.constantFrom(0, -1, 1, 1.9, 2, 3, 5, 1000, 60_000),
    target: fc.nat(20),
    body: tie('program'),
  }),
}));

/** Runs `steps` on `host`, and logs each callback with its time. A callback runs at most three times. */
function start(steps, host, log) {
  const handles = [];
  let count = 0;
  const perform = ({ kind, delay, target, body }) => {
    const handle = handles[target % handles.length];
    if (kind === 'clear' || kind === 'refresh') return handle && host[kind](handle);
    const [id, index] = [count++, handles.length];
    let calls = 0;
    const callback = () => {
      log.push(`${kind} ${id} at ${host.now()}`);
      if (++calls === 1) body.forEach(perform);
      if (calls === 3) host.clear(handles[index]);
    };
    const started = host[kind](callback, delay);
    if (kind === 'timeout' || kind === 'interval') handles.push(started);
  };
  host.timeout(() => steps.forEach(perform), 1);
}

/** Node's rules, on a machine so fast that no time passes while code runs. */
function byTheRules(steps) {
  const [log, ticks, promises, immediates] = [[], [], [], []];
  const timers = new Set();
  let now = 0;
  const arm = (timer) => {
    timers.delete(timer);
    if (!timer.isCleared) timers.add(Object.assign(timer, { due: now + timer.delay }));
    return timer;
  };
  const timer = (repeats) => (callback, delay) => arm({ callback, repeats, delay: Math.max(1, Math.trunc(delay)) });
  const call = (callback) => {
    callback();
    while (ticks.length + promises.length > 0) {
      while (ticks.length > 0) ticks.shift()();
      while (promises.length > 0) promises.shift()();
    }
  };
  const host = {
    now: () => now,
    timeout: timer(false),
    interval: timer(true),
    tick: (callback) => ticks.push(callback),
    promise: (callback) => promises.push(callback),
    immediate: (callback) => immediates.push(callback),
    refresh: arm,
    clear: (each) => timers.delete(Object.assign(each, { isCleared: true })),
  };
  start(steps, host, log);
  while (timers.size > 0) {
    now = Math.min(...[...timers].map(({ due }) => due));
    for (let next; (next = [...timers].find(({ due }) => due === now));) {
      timers.delete(next);
      call(() => {
        next.callback();
        if (next.repeats) arm(next);
      });
    }
    while (immediates.length > 0) call(immediates.shift());
  }
  return log;
}

function onTheClock(steps, mode) {
  const log = [];
  const body = async (clock) => {
    const origin = Date.now();
    const host = {
      now: () => Date.now() - origin,
      timeout: setTimeout,
      interval: setInterval,
      tick: process.nextTick,
      promise: (callback) => Promise.resolve().then(callback),
      immediate: (callback) => setImmediate(callback),
      refresh: (handle) => handle.refresh(),
      clear: clearTimeout,
    };
    start(steps, host, log);
    await (mode === 'manual' ? clock.advance('1d') : new Promise((resolve) => setTimeout(resolve, 86_400_000)));
    return log;
  };
  return withVirtualTime(body, { mode });
}

test.for(['virtual', 'manual'])("random programs run in the order of Node's rules, on a %s clock", async (mode) => {
  const property = fc.asyncProperty(program, async (steps) => {
    expect(await onTheClock(steps, mode)).toEqual(byTheRules(steps));
  });
  await fc.assert(property, { seed: 20_260_101, numRuns: 300 });
});
