// Each kind of finding has one home here: what it detects, what excuses it, and what it says. `../audit.ts` asks them.
// Begin with `leak.ts`, the smallest.
import type { Frame, Location } from '../../platform/index.js';
import type { FindingKind } from '../../scope/index.js';

/** One reason why a test must not pass. */
export interface Finding {
  readonly kind: FindingKind;
  /** Set where the code has an innocent reading too, so that the finding fails no test whatever its level. */
  readonly isWarning?: true;
  /** Set for the warning that a hold has hidden a failure, which no baseline may silence. */
  readonly isNeverKnown?: true;
  /** How many assertions it stands for, if more than one. */
  readonly count?: number;
  /** What happened, as a sentence. */
  readonly problem: string;
  readonly fix: string;
  /** What the user's code threw, if the finding is about that. Boxed, since even `undefined` can be thrown. */
  readonly thrown?: { readonly error: unknown } | undefined;
  /** The stack to report, guilty line first. */
  readonly frames: readonly Frame[];
  /** Further lines that explain it, such as the one that started the work. */
  readonly related?: readonly (readonly [label: string, location: Location])[] | undefined;
}
