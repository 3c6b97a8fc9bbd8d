import { WeakMap } from '../../runtime/builtins.js';
import { type Trace, tracedFrames } from '../../runtime/traces.js';
import { sourceFile } from './source-file.js';

const ASSIGNED_TO = /([\w$.]+)\s*(?::[^=]+)?=\s*(?:\w+\.)?$/;

/** It is asked at every look of a wait. */
const verdicts = new WeakMap<Trace, boolean>();

/** Whether the timer from `origin` is put in a variable in the file at `path`, and that file clears the variable. */
export function isClearedInSource(origin: Trace, path: string | undefined): boolean {
  if (!verdicts.has(origin)) verdicts.set(origin, findClearing(origin, path));
  return verdicts.get(origin) === true;
}

function findClearing(origin: Trace, path: string | undefined): boolean {
  const [frame] = tracedFrames(origin);
  const file = frame && frame.file === path ? sourceFile(path) : undefined;
  if (!frame || !file) return false;
  const lead = file.textOf({ start: file.offsetOf({ line: frame.line, column: 1 }), end: file.offsetOf(frame) });
  const variable = ASSIGNED_TO.exec(lead)?.[1];
  return variable !== undefined && file.text.includes(`clearTimeout(${variable})`);
}
