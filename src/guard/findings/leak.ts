import type { Job } from '../../node/work/job.js';
import { Map } from '../../platform/builtins.js';
import { tracedFrames } from '../../platform/index.js';
import type { Finding } from './finding.js';

/** A finding for each line whose timer or handle outlives the test. Unreferenced ones are background work. */
export function leaks(jobs: readonly Pick<Job, 'name' | 'origin' | 'isReferenced'>[]): Finding[] {
  const bySite = new Map<string, Finding>();
  for (const { name, origin } of jobs.filter((job) => job.isReferenced)) {
    const frames = tracedFrames(origin);
    bySite.set(`${name} ${frames[0]?.text}`, {
      kind: 'leak',
      problem: `The test left ${name} behind.`,
      frames,
      fix: 'clear or close it before the test ends or in afterEach, or unref() it if it is background work.',
    });
  }
  return [...bySite.values()];
}
