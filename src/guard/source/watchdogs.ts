// A watchdog is a timer that is meant to be cleared before it fires. The hold does not wait for one before teardown,
// and an assertion in one may go unreached.
import type { Location } from '../../platform/index.js';
import { callAround, calleeName, type CallNode, variableOf, variablesIn } from './nodes.js';
import type { SourceFile } from './source-file.js';
import type { Syntax } from './syntax.js';

/** Whether the result of `start` is put in a variable, which one of `calls` passes to `clearTimeout`. */
export function isCleared(start: CallNode, calls: readonly CallNode[], file: SourceFile): boolean {
  const handle = variableOf(start);
  const target = start.parent?.type === 'AssignmentExpression' ? file.textOf(start.parent.left) : undefined;
  const clears = ({ arguments: [given] }: CallNode): boolean =>
    !!given && (variablesIn(given).includes(handle ?? '') || file.textOf(given) === target);
  return handle !== undefined && calls.some((call) => calleeName(call) === 'clearTimeout' && clears(call));
}

/** Whether the timer that was started at `frame` is started in this file, and cleared anywhere in it. */
export function isClearedIn(syntax: Syntax, frame: Location | undefined): boolean {
  const { file, calls } = syntax;
  const start = frame?.file === file.path ? callAround(syntax.nodeAt(file.offsetOf(frame))) : undefined;
  return start !== undefined && isCleared(start, calls, file);
}
