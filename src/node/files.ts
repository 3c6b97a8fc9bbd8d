// Whose a file is, how a stack names it, and how to show and read it.
import type { Frame } from '../platform/locations.js';
import { fileURLToPath, isAbsolute, join, readFileSync, realpathSync, relative, sep } from './builtins.js';
import { mainProcess, packageRoot } from './thread.js';

/** The folder in which this process started. */
export const WORKING_FOLDER = join(mainProcess.cwd(), sep);
const OWN_FOLDERS = ['dist', 'src'].map((folder) => `${packageRoot}${sep}${folder}${sep}`);

/** A script's name as a path, whether V8 gave a path or a URL. */
export function toPath(script: string): string {
  if (!script.startsWith('file:')) return sep === '\\' && isAbsolute(script) ? script.replaceAll('/', sep) : script;
  try {
    return fileURLToPath(script);
  } catch {
    // An error may quote the stack of another machine, whose URLs are no paths here.
    return script;
  }
}

export function isOwnFile(file: string): boolean {
  return OWN_FOLDERS.some((folder) => file.startsWith(folder));
}

/** Whether the user wrote `file`, as opposed to Node, a dependency or this library. */
export function isUserFile(file: string): boolean {
  // The project itself may sit under a node_modules folder.
  return isAbsolute(file) && !isOwnFile(file) && !/(?:^|[\\/])node_modules[\\/]/.test(shortPath(file));
}

/** The path from the folder in which the run started, for a file inside it. */
export function shortPath(file: string): string {
  return file.startsWith(WORKING_FOLDER) ? file.slice(WORKING_FOLDER.length) : file;
}

/** A source file's text without its byte-order mark, or `undefined` if it cannot be read. */
export function readSource(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return undefined;
  }
}

/** Whether something such as mock-fs has replaced the file system, below the `fs` module. */
export function isFileSystemMocked(): boolean {
  return readSource(join(packageRoot, 'package.json')) === undefined;
}

// The path starts at the first "(" that is followed by one, since a path may hold brackets itself.
const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|node:|[A-Za-z]:[\\/]|[\\/]).*?):(\d+):(\d+)\)?$/;

/** The frames of a stack that have a location, innermost first. */
export function framesIn(stack: unknown): Frame[] {
  if (typeof stack !== 'string') return [];
  return stack.split('\n').flatMap((text) => {
    const [, file, line, column] = FRAME.exec(text) ?? [];
    return file === undefined ? [] : [{ text, file: toPath(file), line: Number(line), column: Number(column) }];
  });
}

/** The path of `file` from `folder`, as it is on any machine. */
export function pathFrom(folder: string, file: string): string {
  const wayTo = (path: string): string => relative(folder, path).replaceAll(sep, '/');
  const way = wayTo(file);
  try {
    // A runner may keep a path as it was typed, through a link to `folder`.
    return way.startsWith('../') ? wayTo(realpathSync(file)) : way;
  } catch {
    return way;
  }
}
