// What a runner has left of a test's error, as plain data.
import { isAbsolute, join, stripVTControlCharacters } from '../../runtime/builtins.js';
import { framesIn, isUserFile, mainProcess, peek, show } from '../../runtime/index.js';
import type { Failure } from './plan.js';

const FOLDER = mainProcess.cwd();

/** A frame's path, unless it is a URL or one of Node's modules. */
const PATH_IN_FRAME = /(?<=^\s+at (?:.* \()?)(?!file:|node:)[^\s()][^()\n]*?(?=:\d+:\d+\)?$)/gm;

export function describeFailure(error: unknown): Failure {
  const own = typeof error === 'string' ? error : peek(error, 'message');
  const text = typeof own === 'string' && own !== '' ? own : error === undefined ? 'The test failed.' : show(error);
  const message = stripVTControlCharacters(text);
  // One runner moves the frames into the message, and another makes their paths relative.
  const stack = `${String(peek(error, 'stack'))}\n${message}`.replace(PATH_IN_FRAME, (path) =>
    isAbsolute(path) ? path : join(FOLDER, path),
  );
  const frame = framesIn(stack).find(({ file }) => isUserFile(file));
  return { message, location: frame && { file: frame.file, line: frame.line, column: frame.column } };
}
