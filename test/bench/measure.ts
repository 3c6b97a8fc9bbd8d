import { spawnSync } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import createScratch from '../support/scratch.ts';

let scratch;
export const removeScratch = createScratch({ provide: (_key, folder) => (scratch = folder) });

export const installed = (path) => join(scratch, 'node_modules', path);

export function project(files) {
  const folder = mkdtempSync(join(scratch, 'bench-'));
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files }))
    writeFileSync(join(folder, name), text);
  return folder;
}

/** Runs Node to a clean end. `figure` is what the program printed after "figure: ". */
export function run(args, cwd) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`${args.join(' ')} exited with ${status}:\n${(stdout + stderr).slice(-2000)}`);
  return { wall: performance.now() - start, figure: Number(/figure: (\S+)/.exec(stdout + stderr)?.[1]) };
}

/** The median of each measurement. They take turns, so that a slow spell of the machine falls on all alike. */
export function medians(measurements, rounds = 5) {
  const samples = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) measurements.forEach((measure, index) => samples[index].push(measure()));
  return samples.map((each) => each.sort((a, b) => a - b)[each.length >> 1]);
}

export const ratio = (a, b) => Number((a / b).toFixed(2));
