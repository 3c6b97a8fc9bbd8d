// Each test would fail only under a variation that no real machine could make.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');

const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));

it('a small write to a pipe comes whole', async () => {
  const child = spawn('sh', ['-c', 'printf hello'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const [[bytes]] = await Promise.all([once(child.stdout, 'data'), once(child, 'close')]);
  assert.equal(String(bytes), 'hello');
});

it("writev's list may be used again", async () => {
  const file = fs.openSync('written', 'w');
  const list = [Buffer.from('a'), Buffer.from('b')];
  const written = new Promise((resolve) => fs.writev(file, list, resolve));
  list.fill(Buffer.from('x'));
  await written;
  fs.closeSync(file);
  assert.equal(fs.readFileSync('written', 'utf8'), 'ab');
});

it('a child is there until its exit', async () => {
  let hasExited = false;
  const child = spawn('true', { stdio: 'ignore' }).on('exit', () => (hasExited = true));
  while (!hasExited) {
    assert.ok(process.kill(child.pid, 0));
    await new Promise(setImmediate);
  }
});

it('a new file is about as old as the date says', () => {
  fs.writeFileSync('new', 'text');
  assert.ok(Math.abs(new Date() - fs.statSync('new').mtime) < 60_000);
});

const isToday = (time) => assert.ok(Math.abs(Date.now() - time) < 3_600_000);

it('the origin of the fine clock goes with the date', () => isToday(performance.timeOrigin + performance.now()));

it('another context has the same date', () => isToday(require('node:vm').runInNewContext('Date.now()')));

it('three sleeps are early by a millisecond in all', async () => {
  const start = Date.now();
  for (let turn = 0; turn < 3; turn++) await sleep(5);
  assert.ok(Date.now() - start >= 14);
});

it('a retry loop ends', () => {
  const values = new Set();
  for (let tries = 0; values.size < 3; tries++) {
    values.add(Math.floor(Math.random() * 10));
    assert.ok(tries < 1000);
  }
});
