import { setTimeout as sleep } from 'node:timers/promises';
import { afterWord, fixture, type FlatSpec, intercept, recoverToSucceededIf } from 'whenready';
import { be, equal, have, should } from 'whenready/matchers';
import {
  asyncFeatureSpec,
  asyncFlatSpec,
  asyncFreeSpec,
  asyncFunSpec,
  asyncFunSuite,
  asyncWordSpec,
} from 'whenready/vitest';

class QueueEmpty extends Error {}

class Queue {
  readonly items: string[];

  constructor(...items: string[]) {
    this.items = items;
  }

  async put(item: string): Promise<void> {
    await sleep(1);
    this.items.push(item);
  }

  async take(): Promise<string> {
    await sleep(1);
    const item = this.peek();
    this.items.shift();
    return item;
  }

  peek(): string {
    const [item] = this.items;
    if (item === undefined) throw new QueueEmpty('The queue is empty');
    return item;
  }
}

const withQueue = (...items: string[]) => fixture(() => ({ queue: new Queue(...items) }));

asyncFunSuite('Queue', (test) => {
  test('take gives the oldest item', () => new Queue('a', 'b').take().then((item) => should(item, equal('a'))));

  test.each([0, 1, 3])('put adds to a queue of any length', async (length) => {
    const queue = new Queue(...'x'.repeat(length));
    await queue.put('y');
    should(queue.items, have.length(length + 1));
  });
});

asyncFunSpec('A queue', (it) => {
  it.describe('with two items', { fixture: withQueue('a', 'b') }, (it) => {
    it('drains in order', async ({ queue }) => {
      should([await queue.take(), await queue.take()], equal(['a', 'b']));
    });
  });
});

asyncFlatSpec('An empty queue', { fixture: withQueue() }, (it) => {
  it.should('have no items', ({ queue }) => should(queue.items, be.empty));
  it.must('refuse to give one', ({ queue }) => recoverToSucceededIf(QueueEmpty, queue.take()));
  it.can('be filled', ({ queue }) => queue.put('a').then(() => should(queue.peek(), equal('a'))));
});

const provide = afterWord('provide');

asyncWordSpec('A queue', (it) => {
  it.when('empty', { fixture: withQueue() }, (it) => {
    it.should('say so', ({ queue }) => {
      const error = intercept(QueueEmpty, () => queue.peek());
      return should(error, have.message('The queue is empty'));
    });
  });

  it.should(provide, { fixture: withQueue('a') }, (it) => {
    it('its items', ({ queue }) => should(queue.items, equal(['a'])));

    it.which('a peek', (it) => {
      it('takes nothing', ({ queue }) => should([queue.peek(), ...queue.items], equal(['a', 'a'])));
    });
  });
});

asyncFreeSpec('A queue', (spec) => {
  spec('once drained', { fixture: withQueue('a') }, (spec) => {
    spec.in('is empty again', ({ queue }) => queue.take().then(() => should(queue.items, be.empty)));
  });
});

asyncFeatureSpec('Printing', { fixture: withQueue('report.pdf') }, (scenario) => {
  scenario('a job waits its turn', async ({ queue }) => {
    await queue.put('photo.png');
    should(await queue.take(), equal('report.pdf'));
  });
});

// A shared behaviour is a function that adds tests.
function aQueueThatStartsWith(it: FlatSpec<{ queue: Queue }>, first: string): void {
  it.should('show its first item', ({ queue }) => should(queue.peek(), equal(first)));
  it.should('give its first item', async ({ queue }) => should(await queue.take(), equal(first)));
}

asyncFlatSpec('A queue of one', { fixture: withQueue('a') }, (it) => it.behavesLike(aQueueThatStartsWith, 'a'));
asyncFlatSpec('A queue of two', { fixture: withQueue('b', 'c') }, (it) => it.behavesLike(aQueueThatStartsWith, 'b'));

// Each test gets a queue of its own, so they can run together.
asyncFlatSpec.each(['a', 'z'])('A queue of a letter', { oneInstancePerTest: true, parallel: true }, (letter, it) => {
  const queue = new Queue(letter);

  it.should('give it', async () => should(await queue.take(), equal(letter)));
  it.should('keep it first', () => queue.put('!').then(() => should(queue.items, equal([letter, '!']))));
});
