// Whom to name for a job that has been left behind. A pool gives one connection to many tests, and the last has kept it.
import type { TrackedScope } from '../scope/tracked-scope.js';
import type { Job } from '../work/job.js';
import { leftBehind, type Owner } from '../work/work.js';

/** To be called whenever a step begins or ends. `owners` gives those of the steps that have run since the last call. */
export function noteUsers(owners: () => readonly Owner[]): void {
  const { connections } = leftBehind;
  for (const [job, before] of connections) {
    const sent = job.bytesSent;
    if (sent === undefined) connections.delete(job);
    else if (sent !== before) {
      connections.set(job, sent);
      const user = userAmong(owners());
      if (job.leaver && user) job.leaver.lastUser = user;
    }
  }
}

function userAmong(owners: readonly Owner[]): string | undefined {
  const tests = owners.filter(({ work }) => work.role === 'test') as TrackedScope[];
  const [first, ...others] = tests.filter((test) => !tests.some((inner) => inner !== test && test.encloses(inner)));
  return others.some((other) => other !== first) ? 'one of several concurrent tests' : first?.work.label;
}

/** What follows "left by". Whatever is set up for many tests is not for the last of them to close, so that stays named. */
export function leaverOf(job: Job): string | undefined {
  const { label, role, lastUser = label } = job.leaver ?? {};
  if (lastUser === label) return label;
  return role === 'test' ? `${lastUser}, which used it last` : `${label}, and last used by ${lastUser}`;
}
