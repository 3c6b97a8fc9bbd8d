/** The first whole number below `end` from which on `accepts` is true, or else `end`. */
export function firstWhere(end: number, accepts: (index: number) => boolean): number {
  let start = 0;
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (accepts(middle)) end = middle;
    else start = middle + 1;
  }
  return start;
}
