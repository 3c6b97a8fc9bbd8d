// Which file each test is in, and which tests a file has.
import { process } from '../../node/builtins.js';
import { fileOf } from '../../node/command/scripts.js';
import { toPath } from '../../node/index.js';
import { Set } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import { type ListedTest, session } from '../session.js';
import { type NodeTest, titlesOf } from './internals.js';
import { nodeTestRole } from './recognise.js';

/** Read at once, since a test may replace the arguments. */
export const mainScript = process.argv[1];

const isIsolated = nodeTestRole() !== 'runner';

/** Without isolation, one process runs all the files. */
export function fileOfTest(test: NodeTest): string | undefined {
  if (test.parent?.parent) return fileOfTest(test.parent);
  return isIsolated || !test.loc ? mainFile : toPath(test.loc.file);
}

const mainFile = mainScript && (fileOf(mainScript) ?? mainScript);

const hasRunToEnd = (test: NodeTest): boolean => test.passed || peek(test.error, 'failureType') === 'subtestsFailed';

/** For when the root has no test left. Only a test that has run to its end has shown all its subtests. */
export function listTests(root: NodeTest): void {
  const listed = (test: NodeTest): ListedTest[] => [
    {
      titles: titlesOf(test),
      mayHideTests:
        !hasRunToEnd(test) || test.skipped || test.isTodo || test.filtered === true || test.passedAttempt !== undefined,
    },
    ...test.subtests.flatMap(listed),
  ];
  for (const file of new Set(root.subtests.map(fileOfTest)))
    session.listTests(file, () => root.subtests.filter((test) => fileOfTest(test) === file).flatMap(listed));
}
