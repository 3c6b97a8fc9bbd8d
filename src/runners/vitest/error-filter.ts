// `onUnhandledError` and `dangerouslyIgnoreUnhandledErrors` act in Vitest's main process, and are not sent to its workers.
import { join, readdirSync } from '../../node/builtins.js';
import { mainProcess } from '../../node/index.js';
import { peek, readSource } from '../../platform/index.js';

/** The field of a worker's config in which the command says whether either is set. */
export const FILTER_FIELD = 'whenreadyFiltersErrors';

const SETTING = /^(?!\s*(?:\/\/|\*)).*\b(?:onUnhandledError|dangerouslyIgnoreUnhandledErrors(?!\s*:\s*false))\b/m;

/** Whether Vitest may ignore an unhandled error. With no command to tell, the usual config files are searched. */
export function filtersErrors(config: unknown): boolean {
  const told = peek(config, FILTER_FIELD);
  if (typeof told === 'boolean') return told;
  return [String(peek(config, 'root')), mainProcess.cwd()].some((folder) =>
    configFilesIn(folder).some((file) => SETTING.test(readSource(file) ?? '')),
  );
}

function configFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) =>
      /^vite(?:st)?\..*\.[cm]?[jt]s$/.test(name) ? join(folder, name) : [],
    );
  } catch {
    return [];
  }
}
