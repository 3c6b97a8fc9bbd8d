// What `--shake` starts and reads for itself is no place to delay.
let isOwn = false;

export const isOwnWork = (): boolean => isOwn;

export function asOwnWork<T>(work: () => T): T {
  const before = isOwn;
  isOwn = true;
  try {
    return work();
  } finally {
    isOwn = before;
  }
}
