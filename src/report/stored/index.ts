// The files that users keep: the config file, the baseline and the JSON report. Each later release has to open them.
// @build entry
import { readBaseline } from './baseline-file.js';
import { readConfig } from './config-file.js';

export const storedFiles = { readConfig, readBaseline };
