// Starts the runs of `--shake` and `--replay`. Each is this command again, with a plan in its environment.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { removePreload } from '../node/command/preload-flag.js';
import { JsonLines, LONGEST_TIMER } from '../node/index.js';
import { COMMAND_VARIABLE, type Round, ROUND_VARIABLE, type RunEvent } from '../report/index.js';
import type { Outcome, RoundOrders, RoundPlan } from '../shake/plan.js';
import { SIGNALS } from './child.js';
import { STARTED_STEPS } from './first-exit.js';
import { FirstReports } from './first-reports.js';
import { RunFolder } from './run-folder.js';

/** In milliseconds: how long a round that is told to stop has for cleaning up. */
const GRACE = 1500;

export interface RoundResult {
  readonly code: number;
  readonly outcomes: readonly Outcome[];
  readonly duration: number;
}

export class Rounds {
  /** The signal by which the user has stopped the command. */
  signal: NodeJS.Signals | undefined;
  readonly #folder = new RunFolder();
  readonly #outputFile = join(this.#folder.path, 'output');
  readonly #eventFile = join(this.#folder.path, 'survey');
  #stop: ((signal: NodeJS.Signals) => void) | undefined;

  #reports: FirstReports | undefined;

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.#onSignal);
    // A write to a closed pipe ends this process with an uncaught error.
    process.once('exit', () => this.close());
  }

  /** The exit code for a command that was stopped, and else 0. */
  get codeOfSignal(): number {
    return this.signal ? 128 + constants.signals[this.signal] : 0;
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.signal = signal;
    this.#stop?.(signal);
  };

  /** Runs the command once, for at most `limit` ms. */
  async run(purpose: Round['purpose'], orders: RoundOrders, limit = Infinity): Promise<RoundResult> {
    const [planFile, resultFile] = [join(this.#folder.path, 'plan'), join(this.#folder.path, 'results')];
    for (const file of [resultFile, join(this.#folder.path, STARTED_STEPS)]) rmSync(file, { force: true });
    writeFileSync(planFile, JSON.stringify({ ...orders, root: process.cwd(), resultFile } satisfies RoundPlan));
    const read = (): Outcome[] => new JsonLines<Outcome>(resultFile).read() ?? [];
    const [began, date] = [performance.now(), Date.now()];
    const output = openSync(this.#outputFile, 'w');
    const child = start(
      { purpose, planFile, eventFile: this.#eventFile, isUnheld: orders.setting?.overlap !== undefined },
      orders.setting?.zone,
      output,
    );
    this.#folder.noteChild(child.pid);
    closeSync(output);
    // Tests that we cut off fail, and those failures are not theirs.
    let heardBeforeStop: Outcome[] | undefined;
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
    const duration = performance.now() - began;
    if (purpose === 'survey') this.#reports = new FirstReports(date, this.#folder.path);
    else this.#reports?.noteRound();
    return { code: code ?? 1, outcomes: heardBeforeStop ?? read(), duration };
  }

  /** Those of the survey. */
  events(): RunEvent[] {
    return new JsonLines<RunEvent>(this.#eventFile).read() ?? [];
  }

  /** What the last round has printed out of sight. */
  hiddenOutput(): string {
    return readFileSync(this.#outputFile, 'utf8');
  }

  /** To be called before anything of ours is written. */
  putBackReports(): void {
    this.#reports?.putBack();
  }

  close(): void {
    this.putBackReports();
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
    rmSync(this.#folder.path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** With no input, a runner does not go into watch mode. */
function start(round: Round, zone: string | undefined, hiddenOutput: number): ChildProcess {
  const isHidden = round.purpose === 'search';
  const env: NodeJS.ProcessEnv = { ...process.env, [ROUND_VARIABLE]: JSON.stringify(round), ...(zone && { TZ: zone }) };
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

export async function withRounds(use: (rounds: Rounds) => Promise<number>): Promise<number> {
  const rounds = new Rounds();
  try {
    return await use(rounds);
  } finally {
    rounds.close();
  }
}
