import { peek } from '../../platform/kinds.js';
import type { PackagedRunner } from '../facts.js';

export const mochaFacts: PackagedRunner = {
  name: 'mocha',
  supported: 'Mocha 8 to 12',
  configLine: '"require": ["whenready/mocha/setup"] in .mocharc.json',
  example: "--leak warn mocha 'test/**/*.spec.js'",
  package: {
    command: /^(.*[\\/]mocha)[\\/](?:bin[\\/]_?mocha(?:\.js)?|lib[\\/]cli[\\/]cli\.js)$/,
    oldest: 8,
    newest: 12,
    install: 'mocha@12',
  },
  printOnlyArguments: /^(?:init|--dry-run)$/,
  textOptions: /^(?:-[gf]|--f?grep)$/,
  diffsIn: (realm) => ((peek(realm, 'before') ?? peek(realm, 'suiteSetup')) ? 'json' : undefined),

  scripts: /[\\/]node_modules[\\/](?:mocha|workerpool)[\\/]/,
  overdue: /^Timeout of (\d+)ms exceeded/,
};
