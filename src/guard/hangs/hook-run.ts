import { toPath } from '../../node/index.js';
import { type TrackedScope, workOwner } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { leftBehind, type Owner, Work } from '../../node/work/work.js';
import { Set } from '../../platform/builtins.js';
import { type Location, threadSingleton, type Trace, tracedFrames } from '../../platform/index.js';
import { type OwnerLink, ownerLinks, runAsHook } from '../../scope/index.js';
import { isVirtualByDefault } from '../clock-setting.js';
import { ClockSwitch } from '../clock-switch.js';
import { functionRegisteredAt } from '../source/find-test.js';
import type { TestSource } from '../source/test-source.js';
import { Step } from './step.js';

export interface HookOptions {
  /** As the runner calls it: `beforeAll`, `after`. */
  readonly kind: string;
  readonly realm: typeof globalThis;
  readonly takesDone: boolean;
  /** In milliseconds, if the runner tells it. */
  readonly timeout: () => number | undefined;
  /** The scripts in which it may be written, and the user's calls that registered it, as far as they are known. */
  readonly scripts: readonly string[];
  readonly calls?: () => readonly Location[];
  /** For a host that does not know those calls: whether the hook's suite has opted out of the shared clock. */
  readonly isReal?: () => boolean;
}

/** Those two options, for a host that has traced the hook's registration. */
export function registeredAt(trace: Trace | undefined): Pick<HookOptions, 'scripts' | 'calls'> {
  return { scripts: trace?.userSites.map(({ script }) => script) ?? [], calls: () => tracedFrames(trace) };
}

/** The hook that began last, unless the body of a test has begun since, and how many `after` hooks have begun. */
export const latest = threadSingleton('latest-hook', () => ({
  hook: undefined as string | undefined,
  isTeardown: false,
  teardowns: 0,
}));

/** One run of a hook: in the scope of a test, or else of a suite, and then it owns its work itself. */
export class HookRun implements Owner {
  readonly work: Work;
  readonly step: Step;
  /** Whether it runs once before the tests of a suite. */
  readonly preparesSuite: boolean;
  /** For the hook of a suite, under `--clock virtual`. */
  readonly clock: ClockSwitch | undefined;
  readonly bodyEnded = false;
  readonly owner = this;
  readonly link: OwnerLink<Owner> = ownerLinks.create<Owner>(this);
  isOpen = true;
  readonly #scope: TrackedScope | undefined;

  constructor(
    scope: TrackedScope | undefined,
    { kind, realm, takesDone, timeout, scripts, calls, isReal }: HookOptions,
  ) {
    const name = `${/^a/.test(kind) ? 'an' : 'a'} ${kind} hook`;
    inFlight.track(workOwner);
    inFlight.describeIdleCode();
    inFlight.endBodyCallback();
    const isTeardown = kind.startsWith('after');
    // What a teardown sets off may come only in the next set-up.
    if (isTeardown || !latest.hook || !latest.isTeardown) [latest.hook, latest.isTeardown] = [name, isTeardown];
    if (isTeardown) latest.teardowns++;
    if (!scope) leftBehind.work.traceNextPromises();
    this.#scope = scope;
    this.preparesSuite = !scope && !isTeardown;
    this.work = scope?.work ?? new Work();
    this.work.begin(kind.startsWith('before') && scope?.work.isSettingUp ? 'set-up' : 'teardown');
    if (!scope) [this.work.label, this.work.role] = [name, 'hook'];
    this.work.scripts = [...new Set([...this.work.scripts, ...scripts])];
    const code = (): TestSource | undefined => calls?.().map(functionRegisteredAt).find(Boolean);
    const label = scope ? `${name} of ${scope.work.label}` : name;
    if (!scope && isVirtualByDefault(realm))
      this.clock = new ClockSwitch({
        realm,
        isReal: isReal?.() === true || !isVirtualByDefault(realm, scripts[0] && toPath(scripts[0])),
        places: calls?.() ?? [],
      });
    const timing = (scope?.clock?.shared ?? this.clock?.user) && { timeout, place: () => calls?.()[0] };
    this.step = new Step(scope ?? this, { label, realm, takesDone, code, timing });
  }

  run<T>(body: () => T): T {
    return this.#scope ? this.#scope.run(body) : runAsHook(this.link, body);
  }

  end(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.link.close();
    this.step.end();
    this.clock?.end();
    if (!this.#scope) this.work.handOver(undefined);
  }
}
