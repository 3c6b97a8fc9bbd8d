import { threadSingleton } from '../platform/index.js';
import { commandSettings, findProject, openProject, type Project } from '../report/index.js';

/** The config file and the baseline. They are read once, when the guard is installed, since a test may mock the file system. */
export function currentProject(): Project {
  return threadSingleton('project', () => openProject(commandSettings().project ?? findProject()));
}
