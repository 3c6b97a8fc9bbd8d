// A watchdog is a timer that is meant to be cleared before it fires. The hold does not wait for one before teardown,
// and an assertion in one may go unreached.
import { WeakMap } from '../../runtime/builtins.js';
import { type Trace, tracedFrames } from '../../runtime/traces.js';
import { callAround, calleeName, type CallNode, variableHolding, variablesIn } from './nodes.js';
import type { SourceFile } from './source-file.js';
import type { Syntax } from './syntax.js';

/** Whether the result of `start` is put in a variable, which one of `calls` passes to `clearTimeout`. */
export function isCleared(start: CallNode, calls: readonly CallNode[], file: SourceFile): boolean {
  const handle = variableHolding(start);
  const target = start.parent?.type === 'AssignmentExpression' ? file.textOf(start.parent.left) : undefined;
  const clears = ({ arguments: [given] }: CallNode): boolean =>
    !!given && (variablesIn(given).includes(handle ?? '') || file.textOf(given) === target);
  return handle !== undefined && calls.some((call) => calleeName(call) === 'clearTimeout' && clears(call));
}

/** It is asked at every look of a wait. */
const verdicts = new WeakMap<Trace, boolean>();

/** Whether the timer from `origin` is started in this file, and cleared anywhere in it. */
export function isClearedIn(syntax: Syntax, origin: Trace): boolean {
  if (!verdicts.has(origin)) {
    const { file, calls } = syntax;
    const [frame] = tracedFrames(origin);
    const start = frame?.file === file.path ? callAround(syntax.nodeAt(file.offsetOf(frame))) : undefined;
    verdicts.set(origin, start !== undefined && isCleared(start, calls, file));
  }
  return verdicts.get(origin) === true;
}
