// Installs the built package in a folder outside the checkout, beside links to the checkout's other packages.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

export default function ({ provide }) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'whenready-tests-')));
  const modules = join(root, 'node_modules');
  mkdirSync(join(modules, 'whenready'), { recursive: true });
  for (const name of ['package.json', 'dist']) cpSync(name, join(modules, 'whenready', name), { recursive: true });

  // WHENREADY_TEST_MODULES names a node_modules folder whose packages take the place of the checkout's.
  const sources = [process.env.WHENREADY_TEST_MODULES, 'node_modules'].filter(Boolean);
  for (const name of Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies)) {
    const link = join(modules, 'whenready/node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(sources.map((source) => join(source, name)).find(existsSync)), link, 'junction');
  }

  const linked = new Set(['whenready']);
  for (const source of sources) {
    for (const name of readdirSync(source).filter((each) => !each.startsWith('.') && !linked.has(each))) {
      linked.add(name);
      const [from, to] = [realpathSync(resolve(source, name)), join(modules, name)];
      // Mocha resolves `--require` from its own real folder.
      if (name === 'mocha') cpSync(from, to, { recursive: true });
      else symlinkSync(from, to, 'junction');
    }
  }

  provide('scratch', root);
  return () => rmSync(root, { recursive: true, force: true });
}
