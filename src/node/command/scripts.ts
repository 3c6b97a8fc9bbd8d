import { existsSync, realpathSync } from 'node:fs';

/** The file that Node runs for the argument `script`, which may be a link or lack its extension. */
export function fileOf(script: string): string | undefined {
  const file = [script, `${script}.js`].find((each) => existsSync(each));
  return file && realpathSync(file);
}

export function isCoverageTool(script: string): boolean {
  return /[\\/](c8|nyc)[\\/]bin[\\/]\1\.js$/.test(fileOf(script) ?? '');
}
