import { asNote, catchingFaults, type Location } from '../../platform/index.js';
import type { Owner } from '../work/work.js';
import { explainHang, hasVirtualClock } from './report.js';

/** What to add to the message of a time limit of ours, which has named the line `named`. Unguarded code has no record. */
export function hangNoteOf(owner: Owner | undefined, named: Location | undefined): string {
  if (!owner?.isOpen || hasVirtualClock(owner)) return '';
  const report = catchingFaults(() => explainHang(owner, { realm: globalThis, named }).text);
  return report ? asNote(`\n[whenready] ${report}`) : '';
}
