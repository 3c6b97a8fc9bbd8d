import { expect, vi } from 'vitest';
import { recoverToExceptionIf, whenReady } from 'whenready';
import {
  be,
  contain,
  endWith,
  equal,
  exist,
  fullyMatch,
  have,
  include,
  matcher,
  must,
  not,
  propertyMatcher,
  should,
  startWith,
} from 'whenready/matchers';
import { test } from 'whenready/vitest';

interface Order {
  id: string;
  placed: Date;
  isPaid: boolean;
  lines: { product: string; price: number }[];
}

const order: Order = {
  id: 'order-42',
  placed: new Date('2030-01-02'),
  isPaid: true,
  lines: [
    { product: 'tea', price: 0.1 },
    { product: 'milk', price: 0.2 },
  ],
};

const findOrder = async (id: string): Promise<Order> => {
  if (id !== order.id) throw new RangeError(`No order has the id ${id}`);
  return order;
};

const totalOf = ({ lines }: Order): number => lines.reduce((sum, line) => sum + line.price, 0);

test('equal is deep, and a matcher can stand for any part', () => {
  should(order.lines[0], equal({ product: 'tea', price: be.above(0) }));
  should(totalOf(order), equal(0.3, { tolerance: 1e-9 }));
});

test('be says what a value is', () => {
  should(order.placed, be.a(Date).and(be.below(new Date('2031-01-01'))));
  should(order.lines, not(be.empty));
  should(order, be.property('paid'));
  must(new URL(import.meta.url), exist.and(be.readable));
});

test('have looks at its properties', () => {
  should(order.lines, have.length(2));
  should(order, have.properties({ id: startWith('order-'), isPaid: true }));
});

test('contain looks into any collection', () => {
  const events = ['open', 'data', 'data', 'close'];
  should(events, contain.inOrderOnly('open', 'data', 'close'));
  should(new Set(events), contain.noneOf('error', 'timeout'));
  should(order.lines, contain(have.properties({ product: 'milk' })));
  should(new Map([['tea', 3]]), contain.key('tea'));
});

test('text is matched by a string or a pattern', () => {
  should(order.id, fullyMatch(/order-\d+/));
  should(order.id, endWith('42').and(not(include(' '))));
});

test('a promise is awaited first', async () => {
  await whenReady(findOrder('order-42'), (found) => should(found, be.theSameInstanceAs(order)));
  should(await recoverToExceptionIf(RangeError, findOrder('?')), have.message(/no order/i));
});

test('matchers of your own combine with the rest', () => {
  const odd = matcher((n: number) => ({
    matches: n % 2 !== 0,
    failureMessage: () => `${n} was even`,
    negatedFailureMessage: () => `${n} was odd`,
  }));
  const total = propertyMatcher('total', totalOf);
  const cheapestFirst = be.sorted.compose(({ lines }: Order) => lines.map((line) => line.price));

  should(3, be(odd).or(equal(0)));
  should(order, have(total(be.below(1))).and(cheapestFirst));
});

test("a matcher works inside the runner's expect", () => {
  const ship = vi.fn();
  ship(order.id, 3);
  expect(ship).toHaveBeenCalledWith(startWith('order-'), be.atMost(5));
});
