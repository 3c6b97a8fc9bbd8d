// Starts the runs of `--shake` and `--replay`. Each is this command again, with a plan in its environment.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { removePreload } from '../node/command/preload-flag.js';
import { JsonLines, LONGEST_TIMER } from '../node/index.js';
import { COMMAND_VARIABLE, type Round, ROUND_VARIABLE, type RunEvent } from '../report/index.js';
import type { RoundPlan, TestResult } from '../shake/plan.js';
import { SIGNALS } from './child.js';
import { RunFolder } from './run-folder.js';

/** In milliseconds: how long a round that is told to stop has for cleaning up. */
const GRACE = 1500;

export interface RoundResult {
  readonly code: number;
  readonly results: readonly TestResult[];
  readonly duration: number;
}

export class Rounds {
  /** The signal by which the user has stopped the command. */
  signal: NodeJS.Signals | undefined;
  readonly #folder = new RunFolder();
  readonly #outputFile = join(this.#folder.path, 'output');
  readonly #eventFile = join(this.#folder.path, 'survey');
  #stop: ((signal: NodeJS.Signals) => void) | undefined;

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.#onSignal);
    // A write to a closed pipe ends this process with an uncaught error.
    process.once('exit', () => this.close());
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.signal = signal;
    this.#stop?.(signal);
  };

  /** Runs the command once, for at most `limit` ms. */
  async run(
    purpose: Round['purpose'],
    orders: Pick<RoundPlan, 'files' | 'tests'>,
    limit = Infinity,
  ): Promise<RoundResult> {
    const [planFile, resultFile] = [join(this.#folder.path, 'plan'), join(this.#folder.path, 'results')];
    rmSync(resultFile, { force: true });
    writeFileSync(planFile, JSON.stringify({ ...orders, root: process.cwd(), resultFile } satisfies RoundPlan));
    const read = (): TestResult[] => new JsonLines<TestResult>(resultFile).read() ?? [];
    const began = performance.now();
    const output = openSync(this.#outputFile, 'w');
    const child = start({ purpose, planFile, eventFile: this.#eventFile }, output);
    this.#folder.noteChild(child.pid);
    closeSync(output);
    // Tests that we cut off fail, and those failures are not theirs.
    let heardBeforeStop: TestResult[] | undefined;
    let timer = setTimeout(() => this.#stop?.('SIGTERM'), Math.min(limit, LONGEST_TIMER));
    this.#stop = (signal) => {
      if (purpose !== 'search') return void child.kill(signal);
      killTree(child, heardBeforeStop ? 'SIGKILL' : 'SIGTERM');
      heardBeforeStop ??= read();
      clearTimeout(timer);
      timer = setTimeout(() => killTree(child, 'SIGKILL'), GRACE);
    };
    const code = await new Promise<number | null>((resolve, reject) => child.on('exit', resolve).on('error', reject));
    this.#folder.noteChild(undefined);
    clearTimeout(timer);
    this.#stop = undefined;
    if (heardBeforeStop) killTree(child, 'SIGKILL');
    return { code: code ?? 1, results: heardBeforeStop ?? read(), duration: performance.now() - began };
  }

  /** Those of the survey. */
  events(): RunEvent[] {
    return new JsonLines<RunEvent>(this.#eventFile).read() ?? [];
  }

  /** What the last round has printed out of sight. */
  hiddenOutput(): string {
    return readFileSync(this.#outputFile, 'utf8');
  }

  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
    rmSync(this.#folder.path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** With no input, a runner does not go into watch mode. */
function start(round: Round, hiddenOutput: number): ChildProcess {
  const isHidden = round.purpose === 'search';
  const env: NodeJS.ProcessEnv = { ...process.env, [ROUND_VARIABLE]: JSON.stringify(round) };
  // A command around this one is to count each test once.
  if (isHidden) {
    delete env[COMMAND_VARIABLE];
    removePreload(env);
  }
  // Node passes its own value on, unless there is another.
  if (isHidden && env['NODE_V8_COVERAGE']) env['NODE_V8_COVERAGE'] = '';
  return spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env,
    stdio: isHidden ? ['ignore', hiddenOutput, hiddenOutput] : ['ignore', 'inherit', 'inherit'],
    detached: isHidden && process.platform !== 'win32',
  });
}

function killTree({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  try {
    if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(-pid, signal);
  } catch {
    // All of them have ended.
  }
}
