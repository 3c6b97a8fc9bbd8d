/** Any function, as a marker of where a stack starts. */
export type Callable = (...args: never[]) => unknown;

/** A place in a script as it runs, before any source map. Unlike a `LiveSite`, it keeps none of the test's objects. */
export interface CallSite {
  readonly script: string;
  /** The offset in the script. */
  readonly position: number;
  readonly line: number;
  readonly column: number;
  readonly functionName: string | null;
}

/** The same for every call from one place. */
export function siteKey({ position, script }: CallSite): string {
  return `${position} ${script}`;
}
