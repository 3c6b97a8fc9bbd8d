import { expect, test } from 'vitest';
import { explore, slowed } from 'whenready';

class InMemoryStock {
  readonly #levels: Map<string, number>;

  constructor(levels: Record<string, number>) {
    this.#levels = new Map(Object.entries(levels));
  }

  async level(item: string): Promise<number> {
    return this.#levels.get(item) ?? 0;
  }

  async setLevel(item: string, level: number): Promise<void> {
    this.#levels.set(item, level);
  }

  /** Changes the level only if it is still `expected`, as a conditional UPDATE does. */
  async replaceLevel(item: string, expected: number, level: number): Promise<boolean> {
    if (this.#levels.get(item) !== expected) return false;
    this.#levels.set(item, level);
    return true;
  }
}

type Buy = (stock: InMemoryStock, item: string) => Promise<boolean>;

const buyCarelessly: Buy = async (stock, item) => {
  const level = await stock.level(item);
  if (level > 0) await stock.setLevel(item, level - 1);
  return level > 0;
};

const buy: Buy = async (stock, item) => {
  const level = await stock.level(item);
  return level > 0 && ((await stock.replaceLevel(item, level, level - 1)) || buy(stock, item));
};

const sellsTheLastTeaOnce = (buy: Buy) => async (): Promise<void> => {
  const stock = slowed(new InMemoryStock({ tea: 1 }));
  const sold = await Promise.all([buy(stock, 'tea'), buy(stock, 'tea')]);
  expect(sold.filter(Boolean)).toHaveLength(1);
};

test('a read and then a write sell the last tea twice', async () => {
  await expect(explore(sellsTheLastTeaOnce(buyCarelessly))).rejects.toThrow('found an order that fails');
});

test('a conditional write sells it once, in every order', () => explore(sellsTheLastTeaOnce(buy)));
