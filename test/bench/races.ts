import { medians, project, run } from './measure.ts';

const PROGRAM = `
import { explore, slowed } from 'whenready';
const start = performance.now();
let runs = 0;
await explore(async () => {
  runs++;
  const call = slowed(async () => {});
  await Promise.all([1, 2, 3].map(() => call().then(call)));
});
if (runs !== 1001) throw new Error(runs + ' runs');
console.log('figure:', performance.now() - start);`;

export function races() {
  const folder = project({ 'races.mjs': PROGRAM });
  const [time] = medians([() => run(['races.mjs'], folder).figure]);
  return [{ work: '1,000 orders of three tasks with two calls each', ms: Math.round(time) }];
}
