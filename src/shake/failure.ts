// What a runner has left of a test's error, as plain data.
import { isAbsolute, join, stripVTControlCharacters } from '../node/builtins.js';
import { mainProcess } from '../node/index.js';
import { framesIn, isUserFile, peek, show, withoutNotes } from '../platform/index.js';
import type { FailureSummary } from './plan.js';

const FOLDER = mainProcess.cwd();

/** A frame's path, unless it is a URL or one of Node's modules. */
const PATH_IN_FRAME = /(?<=^\s+at (?:.* \()?)(?!file:|node:)[^\s()][^()\n]*?(?=:\d+:\d+\)?$)/gm;

export function describeFailure(error: unknown): FailureSummary {
  const own = typeof error === 'string' ? error : peek(error, 'message');
  const text = typeof own === 'string' && own !== '' ? own : error === undefined ? 'The test failed.' : show(error);
  const whole = stripVTControlCharacters(text);
  // One runner moves the frames into the message, and another makes their paths relative.
  const stack = `${String(peek(error, 'stack'))}\n${whole}`.replace(PATH_IN_FRAME, (path) =>
    isAbsolute(path) ? path : join(FOLDER, path),
  );
  const frame = framesIn(stack).find(({ file }) => isUserFile(file));
  return {
    message: inBrief(stripVTControlCharacters(withoutNotes(text))),
    location: frame && { file: frame.file, line: frame.line, column: frame.column },
  };
}

const LONGEST_FAILURE = 200;

/** The first lines of `message` as one, without the frames or the code that a runner has put in it. */
function inBrief(message: string): string {
  const [own = ''] = message.split(/\n+(?:\s+at |>? +\d+ \|)/);
  const text = own.replace(/\s+/g, ' ').trim();
  return text.length > LONGEST_FAILURE ? `${text.slice(0, LONGEST_FAILURE)} …` : text;
}
