import { Math } from '../../platform/builtins.js';
import { hashOf } from '../../platform/index.js';

/** Numbers from 0 up to 1 that are always the same for the same `seed`. It is sfc32, with 53 bits in each number. */
export function seededNumbers(seed: string): () => number {
  let [a, b, c, counter] = [hashOf(`${seed}a`), hashOf(`b${seed}`), hashOf([...seed].reverse().join('')), 1];
  const next = (): number => {
    const result = (a + b + counter++) | 0;
    [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + result) | 0];
    return result >>> 0;
  };
  // Its first numbers still look like the seed.
  for (let round = 0; round < 16; round++) next();
  return () => (next() * 2 ** 21 + (next() >>> 11)) / 2 ** 53;
}

/** Fills `bytes`, of which the first two follow `first`. So an extreme draw gives leading zeros, or leading ones. */
export function fillBytes(bytes: Uint8Array, first: number, next: () => number): void {
  for (let index = 0; index < bytes.length; index++)
    bytes[index] = Math.floor(index < 2 ? first * 256 ** (index + 1) : next() * 256) % 256;
}
