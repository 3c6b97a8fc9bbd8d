// Runs programs that are right on real timers. usage: node run.js <virtual|real> <file> [part of a name]
// Each is `(unit) => …`, or `{ before, run, after }` where the two hooks run outside the clock. Prints a line of JSON each.
import 'whenready/register';
import { withVirtualTime } from 'whenready';

const [mode, file, only = ''] = process.argv.slice(2);
const withClock = mode === 'real' ? (run) => run(150) : (run) => withVirtualTime(() => run(60_000));

for (const [name, program] of Object.entries((await import(`./${file}`)).default)) {
  if (!name.includes(only)) continue;
  const { before, run = program, after } = program;
  const shared = await before?.();
  const start = performance.now();
  const error = await withClock(async (unit) => void (await run(unit, shared))).catch(
    (reason) => reason?.stack ?? 'rejected',
  );
  console.log(JSON.stringify({ name, error, milliseconds: Math.round(performance.now() - start) }));
  await after?.(shared);
}
process.exit();
