import { resolve } from '../node/builtins.js';
import { mergeReports, newFindings } from '../report/index.js';
import { readReport } from '../report/stored/report-file.js';
import type { Output } from './output.js';

/** Joins the reports of shards, and gives the exit code. */
export function mergeShards(paths: readonly string[], output: Output): number {
  const run = mergeReports([...new Set(paths.map((path) => resolve(path)))].map(readReport));
  output.printSummary(run);
  const hasFailed = newFindings(run, 'error').length + run.counts.unreported + run.counts.outstanding > 0;
  return Math.max(output.finish(run, []), Number(hasFailed));
}
