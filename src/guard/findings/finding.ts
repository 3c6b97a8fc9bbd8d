// Each kind of finding has one home here: what it detects, what excuses it, and what it says. `../audit.ts` asks them.
// Begin with `leak.ts`, the smallest.
export type { Finding } from '../../scope/finding.js';
