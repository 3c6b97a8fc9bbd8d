// The search of `explore` and its replay value, on the real scheduler with a stand-in for the clock.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { everyOrder, shorterDelays } from '../../src/explore/orders.ts';
import { parseReplay, toReplay } from '../../src/explore/replay.ts';
import { Scheduler } from '../../src/explore/scheduler.ts';
import { delaysIn } from '../../src/explore/steps.ts';

/** Runs a body whose tasks each make their number of calls in a row. Its `events` are like `a0 effect`, or `timer`. */
async function run({ tasks, hasTimer = false }, choose) {
  const events = [];
  let timer = hasTimer ? { due: 1, isTests: true } : undefined;
  const clock = {
    isRunning: true,
    now: () => 0,
    nextTimer: () => timer,
    advanceTo(time) {
      if (timer && time >= timer.due) timer = void events.push('timer');
      return new Promise(setImmediate);
    },
  };
  const scheduler = new Scheduler({ promiseFunctions: new Set(), choose });
  const runTask = async (calls, task) => {
    for (const name of namesOf(calls, task)) {
      const perform = async () => events.push(`${name} effect`);
      await scheduler.call({ name, target: perform, args: [], above: runTask, perform });
      events.push(`${name} answer`);
    }
  };
  await scheduler.run({ owner: { clock }, cleanUps: [] }, () => Promise.all(tasks.map(runTask)));
  await clock.advanceTo(Infinity);
  return { events, steps: scheduler.steps };
}

const namesOf = (calls, task) => Array.from({ length: calls }, (_, call) => `${'abc'[task]}${call}`);

const follow = (body, steps) => run(body, (index) => steps[index]?.choice);

async function search(body) {
  const runs = [await follow(body, [])];
  const orders = everyOrder(runs[0].steps);
  for (let next = orders.next([]); !next.done; next = orders.next(runs.at(-1).steps)) {
    if (runs.push(await follow(body, next.value)) > 1000) throw new Error('The search does not end.');
  }
  return runs;
}

/** Each way to merge the sequences that keeps the order within each. */
function interleavings(sequences) {
  if (sequences.every(({ length }) => length === 0)) return [[]];
  return sequences.flatMap(([first, ...rest], index) =>
    first ? interleavings(sequences.with(index, rest)).map((others) => [first, ...others]) : [],
  );
}

const bodies = fc
  .record({ tasks: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 }), hasTimer: fc.boolean() })
  .filter(({ tasks, hasTimer }) => tasks.reduce((sum, calls) => sum + calls, Number(hasTimer)) <= 4);

const forAllBodies = (check) => fc.assert(fc.asyncProperty(bodies, check), { seed: 20, numRuns: 15 });

describe('the orders of explore', () => {
  test('begin with the one in which nothing is late', async () => {
    const [{ events, steps }] = await search({ tasks: [1, 1], hasTimer: true });
    expect(events).toEqual(['a0 effect', 'b0 effect', 'a0 answer', 'b0 answer', 'timer']);
    expect(delaysIn(steps)).toBe(0);
  });

  test('are all the valid interleavings, each once, with fewer delays first', () =>
    forAllBodies(async (body) => {
      const sequences = body.tasks.map((calls, task) =>
        namesOf(calls, task).flatMap((name) => [`${name} effect`, `${name} answer`]),
      );
      const valid = interleavings(body.hasTimer ? [...sequences, ['timer']] : sequences);
      const runs = await search(body);
      expect(runs.map(({ events }) => events.join()).sort()).toEqual(valid.map(String).sort());
      const delays = runs.map(({ steps }) => delaysIn(steps));
      expect(delays).toEqual(delays.toSorted((a, b) => a - b));
    }));

  test('shrink by letting a late event go sooner, soonest first', async () => {
    const body = { tasks: [1, 2] };
    const late = await follow(body, [{ choice: 1 }]);
    expect(late.events.indexOf('a0 effect')).toBe(4);
    const shorter = await Promise.all(shorterDelays(late.steps).map((steps) => follow(body, steps)));
    expect(shorter.map(({ events }) => events.indexOf('a0 effect'))).toEqual([1, 2, 3]);
  });
});

describe('a replay value', () => {
  const step = (choice, signature = 0) => ({ waiting: 40, late: 0, hasTimer: false, signature, choice });

  test('brings back the order that it was made from', () =>
    forAllBodies(async (body) => {
      for (const { events, steps } of await search(body)) {
        const { choices, fits } = parseReplay('replay', toReplay(steps, new Set()));
        const again = await run(body, (index) => choices.get(index));
        expect(again.events).toEqual(events);
        expect(fits(again.steps)).toBe(true);
      }
    }));

  test('keeps its format, since users keep it', () => {
    const steps = [step(0), step(37), ...Array(34).fill(step(0)), step(2, 1295), step(0, 7)];
    expect(toReplay(steps, new Set([35, 36]))).toBe('v1:1.11,10.2:zz:z,10');
    const { choices, promiseFunctions, fits } = parseReplay('replay', 'v1:1.11,10.2:zz:z,10');
    expect(Object.fromEntries(choices)).toEqual({ 1: 37, 36: 2 });
    expect([...promiseFunctions]).toEqual([35, 36]);
    expect(fits(steps)).toBe(true);
    expect(toReplay([step(0)], new Set())).toBe('v1:::');
  });

  test('does not fit a body that makes other calls', async () => {
    const { steps } = await follow({ tasks: [1, 1] }, [{ choice: 1 }]);
    const { choices, fits } = parseReplay('replay', toReplay(steps, new Set()));
    expect(fits((await run({ tasks: [1, 1, 1] }, (index) => choices.get(index))).steps)).toBe(false);
    expect(fits([])).toBe(false);
  });

  test.for([
    ['', RangeError, /a failure of explore\(\) has given/],
    ['v1:1:zz:', RangeError, /a failure of explore\(\) has given/],
    ['v2:anything', RangeError, /a later version/],
    [7, TypeError, /a failure of explore\(\) has given/],
  ])('is refused if it is %j', ([value, ErrorClass, message]) => {
    expect(() => parseReplay('replay', value)).toThrow(ErrorClass);
    expect(() => parseReplay('replay', value)).toThrow(message);
  });
});
