// The flag by which the command gets into the runners that it starts. Every Node process under the command loads this
// file, so it imports nothing.
//
// Turborepo passes NODE_OPTIONS on and drops the variables that it does not know, so the flag carries ours. They are
// a folder in the preload's path that `..` leaves again. Node resolves that without a look at the disk, and so the flag
// still loads in a daemon that has outlived the command, as a temporary file would not.

export type Environment = Record<string, string | undefined>;

/** `node --watch` writes it again without the quotes. */
const FLAG = / ?--require (?:"(?:[^"\\]|\\.)*\/whenready-preload\.js"|\S*\/whenready-preload\.js)/g;

const CARRIED = /\/([\w-]+)\/\.\.\/whenready-preload\.js/;

/** Those of our variables that `environment` has. */
export function ownVariables(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).filter(([name]) => name.startsWith('WHENREADY_')));
}

/** The path of the preload in `folder`, with `variables` in it. `folder` has forward slashes. */
export function preloadPath(folder: string, variables: Environment): string {
  return `${folder}/${Buffer.from(JSON.stringify(variables)).toString('base64url')}/../whenready-preload.js`;
}

/** The variables that the first such path in `text` carries. */
export function carriedVariables(text: string): Environment {
  const encoded = CARRIED.exec(text)?.[1];
  return encoded ? (JSON.parse(Buffer.from(encoded, 'base64url').toString()) as Environment) : {};
}

export function preloadFlag(path: string): string {
  return `--require "${path.replace(/["\\]/g, '\\$&')}"`;
}

export function hasPreload({ NODE_OPTIONS = '' }: Environment): boolean {
  return NODE_OPTIONS.search(FLAG) >= 0;
}

/** Ours comes last, since one of the user's may be what makes it loadable, as under Yarn's Plug'n'Play. */
export function addPreload(environment: Environment, path: string): void {
  removePreload(environment);
  const own = environment['NODE_OPTIONS'];
  environment['NODE_OPTIONS'] = own === undefined ? preloadFlag(path) : `${own} ${preloadFlag(path)}`;
}

/** Leaves what the user set, and what a script has added since. */
export function removePreload(environment: Environment): void {
  const options = environment['NODE_OPTIONS'];
  if (options === undefined || !hasPreload(environment)) return;
  const rest = options.replace(FLAG, '');
  if (rest === '' && !options.startsWith(' ')) delete environment['NODE_OPTIONS'];
  else environment['NODE_OPTIONS'] = rest;
}

/** Takes each flag that loads a `module` out of `execArgv`, from which a forked child gets its own. */
export function removeArguments(execArgv: string[], module: RegExp): void {
  for (let index = execArgv.length - 1; index >= 0; index--) {
    const [flag = '', value = ''] = execArgv.slice(index);
    if (/^--(?:require|import)=/.test(flag) && module.test(flag)) execArgv.splice(index, 1);
    else if (/^(?:-r|--require|--import)$/.test(flag) && module.test(value)) execArgv.splice(index, 2);
  }
}
