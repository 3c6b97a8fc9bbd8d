// What the command does with the findings once a run is over: the baseline, the reporters and the limits. It may happen as
// the runner's own process exits, so all of it is synchronous.
import {
  accessSync,
  dirname,
  existsSync,
  isAbsolute,
  join,
  mkdirSync,
  process,
  realpathSync,
  resolve,
  statSync,
} from '../node/builtins.js';
import { builtinModule, pathFrom, printToStderr, printToStdout } from '../node/index.js';
import { Error, Math, Object, Set } from '../platform/builtins.js';
import { count, shortPath } from '../platform/index.js';
import { evidenceOf, fold } from '../report/fold.js';
import {
  fixedIn,
  newFindings,
  type Project,
  type ReporterChoice,
  reportError,
  revised,
  type RunEvent,
  type RunReport,
  totalOf,
  UsageError,
  withoutRepeats,
} from '../report/index.js';
import { githubAnnotations, githubSummary, LARGEST_SUMMARY } from '../report/reporters/github.js';
import { gitlabReport } from '../report/reporters/gitlab.js';
import { sarifReport } from '../report/reporters/sarif.js';
import { describeShaken, textReport } from '../report/reporters/text.js';
import { formatBaseline, readBaseline } from '../report/stored/baseline-file.js';
import { replaceFile, withLock, writeText } from '../report/stored/replace-file.js';
import { jsonReport } from '../report/stored/report-file.js';
import type { OutputRequest } from './options.js';

const TEXT: ReporterChoice = { name: 'text', file: undefined };

export class Output {
  readonly project: Project;
  readonly #request: OutputRequest;
  readonly #reporters: readonly ReporterChoice[];
  /** Read at once, since a test may change the environment. */
  readonly #env = { ...process.env };

  /** Refuses now what would otherwise be found out only after the run. `inputs` are the reports to merge. */
  constructor(request: OutputRequest, project: Project, inputs: readonly string[] = []) {
    this.project = project;
    this.#request = request;
    this.#reporters = request.reporters ?? project.config?.reporters ?? [TEXT];
    // A report that replaced one of several would be counted in again by the same command.
    const files = [
      project.configFile,
      project.baselineFile,
      ...(inputs.length > 1 ? inputs.map((file) => resolve(file)) : []),
    ];
    for (const { name, file } of this.#reporters) {
      if (file === undefined) continue;
      if (files.includes(file))
        throw new UsageError(
          `The ${name} report would write over ${shortPath(file)}.\nFix: give it a file of its own.`,
        );
      files.push(file);
      checkWritable(file);
    }
    if (request.baseline) checkWritable(project.baselineFile);
  }

  /** Whether the command line asks for more than the summary. */
  get isDemanding(): boolean {
    return Object.values(this.#request).some((value) => value !== undefined && value !== false);
  }

  get updatesBaseline(): boolean {
    return this.#request.baseline === 'update';
  }

  get printsText(): boolean {
    return this.#reporters.some(({ name, file }) => name === 'text' && file === undefined);
  }

  reportOf(events: readonly RunEvent[]): RunReport {
    const { root, baseline } = this.project;
    return fold(events, root, baseline?.entries);
  }

  /** Prints the summary, if it is wanted. That no test was guarded is said in any case. */
  printSummary(run: RunReport, expectsTests = true): void {
    const text = (this.printsText || run.tests === 0) && textReport(run, expectsTests);
    if (text) printToStderr(`\n${text}`);
  }

  /** Gives the exit code that the run must have at least. */
  finish(run: RunReport, events: readonly RunEvent[]): number {
    const steps = [
      () => this.#changeBaseline(run, events),
      ...this.#reporters.map((choice) => () => this.#write(choice, run)),
    ];
    const codes = steps.map((step) => {
      try {
        step();
        return 0;
      } catch (error) {
        return reportError(
          error instanceof UsageError
            ? error
            : new UsageError(`A file could not be written: ${(error as Error).message}`),
        );
      }
    });
    const complaints = this.#brokenLimits(run);
    for (const complaint of complaints) printToStderr(`whenready: ${complaint}`);
    return Math.max(...codes, Number(complaints.length > 0));
  }

  #brokenLimits(run: RunReport): string[] {
    const { maxWarnings = Infinity, requiresGuarded } = this.#request;
    const warnings = newFindings(run, 'warn').length;
    return [
      ...(warnings > maxWarnings
        ? [`the run fails, since it has ${count(warnings, 'warning')} and --max-warnings is ${maxWarnings}.`]
        : []),
      ...(requiresGuarded && run.tests === 0
        ? [`the run fails, since ${noTest(run)} and --require-guarded is set.`]
        : []),
    ];
  }

  #write({ name, file }: ReporterChoice, run: RunReport): void {
    const prefix = this.#wayFromRepository(name === 'gitlab' ? 'CI_PROJECT_DIR' : 'GITHUB_WORKSPACE');
    const formats = {
      text: () =>
        `${[
          textReport(run),
          ...newFindings(run)
            .filter(({ replay }) => replay)
            .map(describeShaken),
        ].join('\n\n')}\n`,
      json: () => jsonReport(run),
      github: () => githubAnnotations(run, prefix),
      gitlab: () => gitlabReport(run, prefix),
      sarif: () => sarifReport(run, prefix),
    };
    if (file !== undefined) replaceFile(file, formats[name]());
    if (name !== 'github') return;
    const annotations = file === undefined && formats.github();
    // A command has to start its line, and the runner may not have ended its own.
    if (annotations) printToStdout(`\n${annotations}`);
    const summaryFile = this.#env['GITHUB_STEP_SUMMARY'];
    if (!summaryFile) return;
    const room = LARGEST_SUMMARY - (existsSync(summaryFile) ? statSync(summaryFile).size : 0);
    writeText(summaryFile, 'a', githubSummary(run, prefix, room));
  }

  /** CI services look for a file from the top of the repository, whose folder is in `variable`. */
  #wayFromRepository(variable: string): string {
    const top = this.#env[variable];
    const way = top && existsSync(top) ? pathFrom(realpathSync(top), this.project.root) : '';
    return way === '' || way.startsWith('..') || isAbsolute(way) ? '' : `${way}/`;
  }

  #changeBaseline(run: RunReport, events: readonly RunEvent[]): void {
    const { root, baselineFile } = this.project;
    const [change, name] = [this.#request.baseline, shortPath(baselineFile)];
    if (!change) {
      if (run.fixed?.length && this.printsText)
        printToStderr('  --prune-baseline removes what is fixed from the baseline');
      return;
    }
    if (run.tests === 0 && !this.project.baseline)
      return printToStderr(`whenready: ${name} was not written, since ${noTest(run)}.`);
    withLock(baselineFile, () => {
      // Another command may have changed it during this run.
      const stored = existsSync(baselineFile) ? readBaseline(baselineFile).entries : undefined;
      const before = stored && withoutRepeats(stored);
      const evidence = evidenceOf(events, root);
      const missing = new Set(
        [...new Set(before?.map(({ file }) => file))].filter(
          (file) => run.tests > 0 && !run.wasCutShort && !existsSync(join(root, file)),
        ),
      );
      const fixed = [...fixedIn(before ?? [], evidence), ...(before ?? []).filter(({ file }) => missing.has(file))];
      const kept = totalOf(revised(before ?? [], fixed, []));
      const after = revised(before ?? [], fixed, change === 'update' ? evidence.found : []);
      const [added, removed] = [totalOf(after) - kept, totalOf(before ?? []) - kept];
      const text = formatBaseline(after);
      // A formatter's layout is left alone for as long as the entries and their order are right.
      if (!stored || text !== formatBaseline(stored)) replaceFile(baselineFile, text);
      printToStderr(`whenready: ${name} has ${count(totalOf(after), 'finding')}: ${added} added, ${removed} removed.`);
    });
  }
}

/** Tests in a browser may have had a part of the guard. */
function noTest({ counts }: RunReport): string {
  return counts['in browser'] > 0 ? 'no test was audited' : 'no test was guarded';
}

function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    accessSync(existsSync(file) ? file : dirname(file), builtinModule('node:fs').constants.W_OK);
  } catch (error) {
    throw new UsageError(
      `${shortPath(file)} cannot be written: ${(error as Error).message}.\nFix: choose another file.`,
    );
  }
}
