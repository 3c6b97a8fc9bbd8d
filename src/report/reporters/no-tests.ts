import { Math, Set } from '../../platform/builtins.js';
import { count } from '../../platform/index.js';
import { runners } from '../../runners/list.js';
import type { RunReport } from '../run-report.js';

const NAME_WIDTH = Math.max(...runners.map(({ name }) => name.length));

const NOT_REACHED = [
  'whenready: WARNING: NO TEST WAS GUARDED. Either none ran, or they ran where the command cannot reach, such as a',
  'browser, a custom pool, a container or a script that calls the runner as a library.',
  'One line of config guards a runner however it is started:',
  ...runners.map(({ name, configLine }) => `  ${name.padEnd(NAME_WIDTH)}  ${configLine}`),
].join('\n');

const NONE_RAN =
  'whenready: WARNING: NO TEST WAS GUARDED, because none ran. The runner found none, skipped them all, or ended before the first.';

/** The summary of a run in which no test was guarded. */
export function explainNoTests(run: RunReport): string {
  const [failed, stuck] = [
    run.failedToLoad,
    run.hangs.flatMap(({ label, ending }) => (ending === 'stopped' ? label : [])),
  ];
  const reasons = [
    ...(failed.length > 0 ? [`${firstOf(failed)} failed to load`] : []),
    ...(stuck.length > 0 ? [`the run ended during ${firstOf(stuck)}`] : []),
  ];
  if (reasons.length > 0) return `whenready: no test ran, because ${reasons.join(', and ')}.`;
  return run.wasReached ? NONE_RAN : NOT_REACHED;
}

function firstOf(names: readonly string[]): string {
  const [first = '', ...others] = [...new Set(names)].sort();
  return others.length > 0 ? `${first} and ${count(others.length, 'other')}` : first;
}
