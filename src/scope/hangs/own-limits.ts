import { type Location, shielded } from '../../runtime/index.js';
import type { Owner } from '../../work/work.js';
import { explainHang, hasVirtualClock } from './report.js';

/** What to add to the message of a time limit of ours, which has named the line `named`. Unguarded code has no record. */
export function hangNote(owner: Owner | undefined, named: Location | undefined): string {
  if (!owner?.isOpen || hasVirtualClock(owner)) return '';
  const report = shielded(() => explainHang(owner, { realm: globalThis, named }).text);
  return report ? `\n[whenready] ${report}` : '';
}
