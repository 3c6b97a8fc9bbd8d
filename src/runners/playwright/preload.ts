// Loaded into each process that Playwright forks, ahead of its script.
// @build entry
import { removeArguments } from '../../node/command/preload-flag.js';
import { loadNatively, mainProcess } from '../../node/index.js';
import { peek } from '../../platform/index.js';
import { hideCommand } from '../environment.js';
import { WORKER_SCRIPT } from './facts.js';
import { thisProcess } from './main-process.js';

hideCommand();
removeArguments(mainProcess.execArgv, /[\\/]runners[\\/]playwright[\\/]preload\.js$/);

const [, script = ''] = mainProcess.argv;
const folder = WORKER_SCRIPT.exec(script)?.[1];

// The script has loaded by the first message, which says whether the process is to run tests or only to list them.
if (folder && mainProcess.send)
  mainProcess.prependOnceListener('message', (message) => {
    if (peek(peek(peek(message, 'params'), 'runnerParams'), 'workerIndex') === undefined) return;
    loadNatively<typeof import('./host.js')>('runners/playwright/host').installPlaywrightHost(folder);
    thisProcess.isGuarded = true;
  });
