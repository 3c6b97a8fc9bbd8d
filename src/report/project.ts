// Where the config file and the baseline are. Reading them takes libraries, which are loaded only if there is one.
import { basename, dirname, existsSync, join, realpathSync, resolve, sep } from '../node/builtins.js';
import { loadNatively, WORKING_FOLDER } from '../node/index.js';
import type { Baseline } from './baseline.js';
import type { Config } from './config.js';

export const CONFIG_NAME = 'whenready.config.json';
export const BASELINE_NAME = 'whenready-baseline.json';

export interface ProjectFiles {
  /** The folder to which the paths in both files and in reports are relative. */
  readonly root: string;
  readonly configFile: string | undefined;
  /** It need not exist. */
  readonly baselineFile: string;
}

export interface Project extends ProjectFiles {
  readonly config: Config | undefined;
  readonly baseline: Baseline | undefined;
}

export function findProject(
  given: { readonly config?: string | undefined; readonly baseline?: string | undefined } = {},
): ProjectFiles {
  const configFile = given.config === undefined ? findUpwards(CONFIG_NAME) : realPath(given.config);
  const baseline = given.baseline === undefined ? undefined : realPath(given.baseline);
  if (configFile)
    return {
      root: dirname(configFile),
      configFile,
      baselineFile: baseline ?? join(dirname(configFile), BASELINE_NAME),
    };
  const baselineFile = baseline ?? findUpwards(BASELINE_NAME) ?? join(WORKING_FOLDER, BASELINE_NAME);
  return { root: rootFor(baselineFile), configFile, baselineFile };
}

/** Packages that share a baseline have to agree on it, or each would take the files of the others for gone. */
function rootFor(baselineFile: string, folder: string = dirname(baselineFile)): string {
  const isAbove = WORKING_FOLDER.startsWith(join(folder, sep));
  if (!isAbove && dirname(folder) !== folder) return rootFor(baselineFile, dirname(folder));
  const isProjects =
    folder === dirname(baselineFile) || ['package.json', '.git'].some((name) => existsSync(join(folder, name)));
  return isAbove && isProjects ? folder : resolve(WORKING_FOLDER);
}

/** Throws a `UsageError` for a file that is damaged. */
export function openProject(files: ProjectFiles): Project {
  const { root, configFile, baselineFile } = files;
  const stored = (): StoredFiles => loadNatively<{ storedFiles: StoredFiles }>('report/stored/index').storedFiles;
  return {
    ...files,
    config: configFile === undefined ? undefined : stored().readConfig(configFile, root),
    baseline: existsSync(baselineFile) ? stored().readBaseline(baselineFile) : undefined,
  };
}

function findUpwards(name: string, folder: string = resolve(WORKING_FOLDER)): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : findUpwards(name, dirname(folder));
}

/** Runners give the real paths of their files, so the root has to be one too. */
function realPath(path: string): string {
  const file = resolve(path);
  return existsSync(dirname(file)) ? join(realpathSync(dirname(file)), basename(file)) : file;
}

interface StoredFiles {
  readConfig(file: string, root: string): Config;
  readBaseline(file: string): Baseline;
}
