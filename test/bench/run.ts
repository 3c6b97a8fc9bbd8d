// Measures whenready beside what it replaces, in one run, and prints ratios. usage: npm run bench [-- name…]
import { cpus } from 'node:os';
import { baseline } from './baseline.ts';
import { browser } from './browser.ts';
import { clocks } from './clocks.ts';
import { awaits, files, guard, heap } from './guard.ts';
import { leftovers } from './leftovers.ts';
import { removeScratch } from './measure.ts';
import { memory } from './memory.ts';
import { polling } from './polling.ts';
import { races } from './races.ts';

const benchmarks = { clocks, browser, leftovers, guard, awaits, files, heap, baseline, memory, polling, races };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
try {
  for (const name of names) {
    if (!benchmarks[name]) throw new Error(`No benchmark is called ${name}. Choose from ${Object.keys(benchmarks)}.`);
    console.log(`\n${name}`);
    console.table(benchmarks[name]());
  }
} finally {
  removeScratch();
}
