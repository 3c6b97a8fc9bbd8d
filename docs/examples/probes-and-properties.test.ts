import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { expectCall, probe } from 'whenready';
import { be, equal, have, should } from 'whenready/matchers';
import { forAll } from 'whenready/property';
import { test } from 'whenready/vitest';

type Progress = { kind: 'started' } | { kind: 'chunk'; bytes: number } | { kind: 'done'; total: number };

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

class Upload extends EventEmitter {
  async send(chunks: number[]): Promise<void> {
    this.emit('progress', { kind: 'started' });
    for (const bytes of chunks) {
      await sleep(1);
      this.emit('progress', { kind: 'chunk', bytes });
    }
    this.emit('progress', { kind: 'done', total: chunks.reduce((sum, bytes) => sum + bytes, 0) });
  }
}

function debounce<T>(wait: number, deliver: (value: T) => void): (value: T) => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return (value) => {
    clearTimeout(timer);
    timer = setTimeout(deliver, wait, value);
  };
}

test('a probe reads events in order', { clock: 'virtual' }, async () => {
  const upload = new Upload();
  const progress = probe<Progress>(upload, 'progress');
  void upload.send([10, 20, 30, 40]);

  await progress.expectMsg({ kind: 'started' });
  await progress.expectMsg({ kind: 'chunk', bytes: be.above(0) });
  should(await progress.receiveN(2), have.length(2));
  const done = await progress.fishForMessage((message) => message.kind === 'done');
  should(done.total, equal(100));
  await progress.expectNoMessage();
});

test("a probe's send is a callback", { clock: 'virtual' }, async () => {
  const searches = probe<string>();
  const search = debounce(300, searches.send);
  search('w');
  search('when');

  await searches.expectNoMessage('299ms');
  await searches.expectMsg('when');
});

test('expectCall counts when the test ends', async () => {
  const upload = new Upload();
  upload.on('progress', expectCall({ times: 3 }));
  upload.on('error', expectCall({ times: 0 }));
  await upload.send([10]);
});

test('a burst of any pace is delivered once, each on a fresh clock', { clock: 'virtual' }, () =>
  forAll(fc.array(fc.integer({ min: 1, max: 59_999 }), { minLength: 1 }), async (pauses) => {
    const save = debounce(
      60_000,
      expectCall((index: number) => should(index, equal(pauses.length - 1))),
    );
    for (const [index, pause] of pauses.entries()) {
      await sleep(pause);
      save(index);
    }
  }),
);
