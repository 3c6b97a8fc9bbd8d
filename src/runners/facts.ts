// What the rest of the code knows of a runner. Each folder here has a `facts.ts`, and `list.ts` lists them. Every Node
// process under the command loads these files, so they import next to nothing.

export interface RunnerFacts {
  /** Its folder here, and the word for it on the command line. */
  readonly name: string;
  /** The versions that it is tested on, as a message says it. */
  readonly supported: string;
  /** The line of config that guards it, however it is started. */
  readonly configLine: string;
  /** A command line for the help, without its first word. */
  readonly example: string;
  /** For one that comes from npm. Its folder has an `attach.ts`, which is an `Attachment`. */
  readonly package?: RunnerPackage;
  /** The arguments with which it runs no test. */
  readonly printOnlyArguments?: RegExp;
  /** Its options whose value is any text, and so may look like an option of ours. */
  readonly textOptions?: RegExp;
  /** Its flags that write over snapshots, which a `Replay` line leaves out. */
  readonly snapshotFlags?: RegExp;
  /** The modules from which tests take its assertions. */
  readonly assertionModules?: readonly string[];
  /** What its reporter can draw a diff of, if `realm` shows that it is the one running. */
  diffsIn?(realm: object): 'json' | 'anything' | undefined;

  /** Its own scripts, whose timers stay real and are no work of any test. */
  readonly scripts: RegExp;
  /** The functions in those scripts that do work for the test. */
  readonly helpers?: readonly string[];
  /** Scripts that work for whoever calls them, and for the runner if no caller is in sight. */
  readonly relayScripts?: RegExp;
  /** Whether the user's code awaits a function of its scripts only to let a test run, as a fixture does. */
  readonly awaitsTests?: boolean;
  /** Its message for a timeout, with the limit in a group, if it also fails a test that ends after that limit. */
  readonly overdue?: RegExp;
  /** Whether `--clock virtual` is refused for its tests, and so is no advice. */
  readonly refusesClock?: boolean;
  hasFakeTimers?(realm: typeof globalThis): boolean;
  /** The call that turns its fake timers off. */
  readonly restoresTimers?: string;
  /** Called whenever a virtual clock starts. */
  prepareForClock?(realm: typeof globalThis, clocks: ClockServices): void;
}

/** A major version, or a major and a minor one. */
export type Version = number | readonly [major: number, minor: number];

export interface RunnerPackage {
  /** The packages that have its command, of which the first that is installed counts. The default is the runner's name. */
  readonly names?: readonly string[];
  /** Matches the script of its command, with the folder of the package in a group. */
  readonly command: RegExp;
  /** For a command that has other uses too: matches its first argument when it runs tests. */
  readonly subcommand?: RegExp;
  /** The peer ranges are open, so that it is we who refuse another. */
  readonly oldest: Version;
  readonly newest: Version;
  /** What to pass to `npm install`. */
  readonly install: string;
}

export type PackagedRunner = RunnerFacts & { readonly package: RunnerPackage };

/** The runner that is part of Node, and so is told by its flags. Its folder has a `setup.ts` to preload. */
export interface BuiltInRunner extends RunnerFacts {
  readonly flag: string;
  /** The flags that each kind of round does without. The group matches those that take a value. */
  readonly droppedFlags: Readonly<Record<'survey' | 'replay' | 'search', RegExp>>;
  /** Whether this process has the flag, and whether it runs the tests itself or starts a process for each file. */
  role(): 'launcher' | 'runner' | undefined;
  isTestFile(script: string): boolean;
}

export interface ClockServices {
  isRunning(): boolean;
  /** Has `promise` block the clocks, and gives a promise of the same outcome. */
  blockFor(name: string, promise: Promise<unknown>): Promise<unknown>;
  /** Puts back the forwarders that something has replaced. */
  restoreForwarders(): void;
}

/** What a run that `--shake` or `--replay` has started asks of a runner. */
export interface RoundPolicy {
  /** Whether nobody sees the run, so that it is to write no coverage or reports, and not to stop at a failure. */
  readonly isHidden: boolean;
  /** No round watches files. Any but the first writes no snapshots, and does not wait for what failed tests leave open. */
  readonly isFirstRun: boolean;
  /** Whether a test has failed so far. It may have left something open, which is not to keep the search from starting. */
  hasFailures(): boolean;
  /** Whether there is anything to try in `file`. */
  keeps(file: string): boolean;
}

export interface Attachment {
  /** Adds the guard to the runner in `folder`, which is about to start in this process. A promise makes it wait. */
  attach(folder: string, round: RoundPolicy | undefined): Promise<void> | void;
}
