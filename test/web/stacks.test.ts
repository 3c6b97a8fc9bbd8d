// Model-written samples of the stacks of engines that the tests do not run.
import { expect, test } from 'vitest';
import { frameOf, parseStack } from '../../src/web/stacks.ts';

const FIREFOX = `futureValue@http://localhost:5173/node_modules/.vite/deps/whenready.js?v=1a2b:210:22
load/<@http://localhost:5173/@fs/home/ada/app/users.test.ts?import&browserv=17:12:9
@http://localhost:5173/users.test.ts line 2 > eval:1:1
promise callback*load@http://localhost:5173/users.test.ts:11:5
async*@http://localhost:5173/node_modules/@scope/runner/index.js:146:14
setTimeout handler*poll@http://[::1]:8080/poll.js:3:11
`;

const SAFARI = `futureValue@http://localhost:5173/node_modules/.vite/deps/whenready.js:210:33
@http://localhost:5173/@fs/home/ada/app/users.test.ts:12:20
forEach@[native code]
Promise@[native code]
eval code@
module code@http://localhost:5173/users.test.ts:11:9
http://localhost:5173/older.js:4:2
asyncFunctionResume@[native code]`;

const V8 = `Error: mail ada@http://example.test:1:2 has failed
    at futureValue (http://localhost:5173/whenready.js?v=1:210:22)
    at async http://localhost:5173/@fs/app/(group)/users.test.ts:12:9
    at Array.forEach (<anonymous>)
    at eval (eval at run (http://localhost:5173/a.js:1:1), <anonymous>:1:1)
    at async Promise.all (index 0)
    at new Store (file:///C:/app/store.ts:3:4)
    at <anonymous> (/home/ada/my app/a.test.ts:5:6)`;

const placesIn = (stack) =>
  parseStack(stack).map(({ functionName, script, line, column }) => [functionName, script, line, column]);

test("Firefox's stack", () => {
  expect(placesIn(FIREFOX)).toEqual([
    ['futureValue', 'http://localhost:5173/node_modules/.vite/deps/whenready.js?v=1a2b', 210, 22],
    ['load/<', 'http://localhost:5173/@fs/home/ada/app/users.test.ts?import&browserv=17', 12, 9],
    ['load', 'http://localhost:5173/users.test.ts', 11, 5],
    [null, 'http://localhost:5173/node_modules/@scope/runner/index.js', 146, 14],
    ['poll', 'http://[::1]:8080/poll.js', 3, 11],
  ]);
});

test("Safari's stack", () => {
  expect(placesIn(SAFARI)).toEqual([
    ['futureValue', 'http://localhost:5173/node_modules/.vite/deps/whenready.js', 210, 33],
    [null, 'http://localhost:5173/@fs/home/ada/app/users.test.ts', 12, 20],
    ['module code', 'http://localhost:5173/users.test.ts', 11, 9],
    [null, 'http://localhost:5173/older.js', 4, 2],
  ]);
});

test('the stack of V8 and of Bun, whose message is no frame', () => {
  expect(placesIn(V8)).toEqual([
    ['futureValue', 'http://localhost:5173/whenready.js?v=1', 210, 22],
    [null, 'http://localhost:5173/@fs/app/(group)/users.test.ts', 12, 9],
    ['new Store', 'file:///C:/app/store.ts', 3, 4],
    ['<anonymous>', '/home/ada/my app/a.test.ts', 5, 6],
  ]);
});

test('a frame that we write is read back as the same place', () => {
  for (const stack of [FIREFOX, SAFARI, V8]) {
    const written = parseStack(stack).map((site) => frameOf(site, site.script).text);
    expect(placesIn(written.join('\n'))).toEqual(placesIn(stack));
  }
});

test('what is no stack has no frames', () => {
  for (const stack of [undefined, null, 3, [], '', 'Error: at 12:30:15']) expect(parseStack(stack)).toEqual([]);
});
