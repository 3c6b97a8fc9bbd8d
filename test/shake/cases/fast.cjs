// The mark on a line is what the finding has to say of that line. The loops keep a busy machine from deciding a test.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');

/** It takes 2 ms, by a clock that is never varied. */
function work() {
  for (const end = performance.nodeTiming.duration + 2; performance.nodeTiming.duration < end;);
}

it('standing', () => {
  for (let turn = 0; turn < 5; turn++) {
    const created = Date.now(); // standing: fall in the same millisecond
    work();
    assert.ok(Date.now() > created);
  }
});

it('ticking', () => {
  assert.ok(Array.from({ length: 30 }).some(() => Date.now() === Date.now())); // ticking: the clock ticks
});

it('early', async () => {
  const start = Date.now();
  work();
  await new Promise((resolve) => setTimeout(resolve, 20)); // early: fires a millisecond early
  assert.ok(Date.now() - start >= 20);
});

it('phase', () => {
  const phase = Date.now() % 1000; // phase: starts 700 ms into a second
  assert.ok(phase < 700 || phase > 730);
});

it('port', async () => {
  const server = net.createServer().listen(Number(process.env.FIXED_PORT), '127.0.0.1'); // port: is taken
  await once(server, 'listening');
  server.close();
});
