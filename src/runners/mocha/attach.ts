// @build entry
import { writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { commandSettings, UsageError } from '../../report/index.js';
import type { Attachment } from '../facts.js';
import { setupFileOf } from '../installation.js';
import { mochaFacts } from './facts.js';

export const attach: Attachment['attach'] = (_folder, round) => {
  // Of two such flags, the later one wins.
  if (round) process.argv.push('--no-watch');
  // Mocha passes its arguments on when it starts itself again with flags for Node.
  process.argv.splice(
    2,
    0,
    ...(round && !round.isFirstRun ? ['--exit'] : []),
    '--require',
    withoutComma(setupFileOf(mochaFacts)),
  );
};

/** Mocha splits the value of `--require` at each comma. A path with one is loaded through a temporary file. */
function withoutComma(file: string): string {
  if (!file.includes(',')) return file;
  const stub = join(dirname(commandSettings().eventFile ?? ''), `setup-${process.pid}.cjs`);
  // The temporary folder may be in the project.
  const path = [stub, `.${sep}${relative('.', stub)}`].find((each) => !each.includes(','));
  if (!path)
    throw new UsageError(
      `Mocha cannot load a file whose path has a comma, as ${stub} has.\nFix: set TMPDIR to a folder without one.`,
    );
  writeFileSync(stub, `require(${JSON.stringify(file)});`);
  return path;
}
