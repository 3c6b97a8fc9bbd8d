import { setTimeout as sleep } from 'node:timers/promises';

const users = new Map([['1', { name: 'Ada' }]]);

/** A Promise-returning service, as slow as a database next door. */
export async function findUser(id) {
  await sleep(20);
  return users.get(id);
}
