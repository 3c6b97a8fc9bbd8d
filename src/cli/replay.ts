// `--replay`: one run with the variation of a finding, in plain sight.
import { printToStderr } from '../node/index.js';
import { relativeTo } from '../report/fold.js';
import { UsageError } from '../report/index.js';
import { describeShaken } from '../report/reporters/text.js';
import { causeOf } from '../shake/causes.js';
import { explained } from '../shake/finding.js';
import { answersIn, isResult, ordersFor } from '../shake/round-orders.js';
import type { Token } from '../shake/token.js';
import { withRounds } from './rounds.js';
import { surroundings } from './shake.js';

/** Gives the exit code. */
export function replay({ file, test, variation }: Token): Promise<number> {
  return withRounds(async (rounds) => {
    const { after, isReversed, neighbour } = variation;
    const orders = ordersFor([[{ file, test }, { variation }]], []);
    // The other test may be in any file.
    const files = Boolean(after?.length) || (isReversed ?? neighbour) ? undefined : orders.files;
    const { code, outcomes } = await rounds.run('replay', {
      ...orders,
      files,
      runsOthers: !after,
      seed: variation.draw && 1,
    });
    if (rounds.signal) return rounds.codeOfSignal;
    const answer = answersIn(outcomes).get(test);
    if (!answer) throw stale('The command ran no such test', 'its file, its name or its line has changed');
    const cause = causeOf(variation);
    const tookEffect = cause?.tookEffect?.(variation, answer) !== false;
    const { failure } = answer;
    const name = isResult(answer) ? `"${answer.names.name}"` : 'the test';
    if (!failure && !tookEffect)
      throw stale(`${name} did not come to the place that was varied`, 'its code has changed');
    if (!failure)
      printToStderr(`\nwhenready: ${name} passed${variation.delays ? ' in spite of the delay' : ' this time'}.`);
    else if (!cause || !tookEffect) printToStderr(`\nwhenready: ${name} failed before anything was varied.`);
    else if (!isResult(answer)) printToStderr(`\nwhenready: ${failure.message}`);
    else {
      const { finding } = explained(
        { cause, survey: answer, variation, answer: { ...answer, failure } },
        { ...surroundings(), surveys: [] },
      );
      printToStderr(`\n${describeShaken(relativeTo(process.cwd()).findingIn(finding))}`);
    }
    return failure ? code || 1 : code;
  });
}

function stale(problem: string, cause: string): UsageError {
  return new UsageError(
    `The token of --replay does not fit. ${problem}: perhaps ${cause}.\n` +
      'Fix: run the command from the folder in which --shake ran, or run --shake again for a fresh token.',
  );
}
