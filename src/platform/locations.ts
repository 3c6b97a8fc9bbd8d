// Places in source files, and the stacks that name them.

/** A place in a source file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** One line of a stack. */
export interface Frame extends Location {
  readonly text: string;
}

/** A place in a script as it runs, before any source map. Unlike a `LiveSite`, it keeps none of the test's objects. */
export interface CallSite {
  readonly script: string;
  /** The offset in the script. */
  readonly position: number;
  readonly line: number;
  readonly column: number;
  readonly functionName: string | null;
}

/** Where something happened. It is mapped to the source only when a message needs it. */
export interface Trace {
  /** The user's frames, innermost first. */
  readonly userSites: readonly CallSite[];
  /** The innermost script that is neither Node's nor ours. */
  readonly caller: string | undefined;
}

/** The same for every call from one place. */
export function siteKey({ position, script }: CallSite): string {
  return `${position} ${script}`;
}

/** Just the place of a frame. */
export function placeOf({ file, line, column }: Location): Location {
  return { file, line, column };
}
