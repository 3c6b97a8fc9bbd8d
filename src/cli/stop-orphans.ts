// Started by the shell of `run-folder.ts` when the command has been killed.
// @build entry
import { processesOf, type RunOrigin, stopProcesses } from './processes.js';

const [origin = '', child] = process.argv.slice(2);

void stopProcesses(processesOf(child ? Number(child) : undefined, JSON.parse(origin) as RunOrigin));
