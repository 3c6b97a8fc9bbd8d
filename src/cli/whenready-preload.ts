// Loaded through NODE_OPTIONS into every Node process that the user's command starts. It guards one that is a runner,
// and in any other it loads and changes nothing.
import { createRequire } from 'node:module';
import { removePreload } from '../hosts/preload-flag.js';
import { isCoverageTool, isNodeTestFile, nodeTestRole, runnerBehind } from '../hosts/recognise.js';

const load = (entry: string): unknown => createRequire(import.meta.url)(entry);

const bareCommand = (): typeof import('./bare-command.js') =>
  load('./bare-command.js') as typeof import('./bare-command.js');

/** Read as text, so that no other process loads anything for it. */
const isHiddenRound = process.env['WHENREADY_COMMAND']?.includes('"purpose":"search"') === true;

function guardIfRunner(script: string | undefined): void {
  const role = nodeTestRole();
  // The processes of its files need the flag.
  if (role === 'launcher') return isHiddenRound ? bareCommand().dropReportFlags() : undefined;
  if (isHiddenRound && script && isCoverageTool(script)) bareCommand().skipCoverageTool();
  const installation = role || !script ? undefined : runnerBehind(script);
  if (!installation && !role && !(script && isNodeTestFile(script))) return;
  // A thread inherits the flag of its process, and its arguments too.
  if (!(load('node:worker_threads') as typeof import('node:worker_threads')).isMainThread) return;
  removePreload(process.env);
  if (installation) (load('./attach.js') as typeof import('./attach.js')).attachBeforeMain(installation);
  else load('../hosts/node/setup.js');
}

guardIfRunner(process.argv[1]);
