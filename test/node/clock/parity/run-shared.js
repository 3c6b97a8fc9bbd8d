// As run.js, on the shared clock. usage: node --import whenready/node/setup run-shared.js <file>
import { test } from 'node:test';
import { configure } from 'whenready';

configure({ clock: 'virtual' });

for (const [name, program] of Object.entries((await import(`./${process.argv[2]}`)).default)) {
  test(name, () => program(60_000));
}
