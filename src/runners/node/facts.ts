import { peek } from '../../platform/kinds.js';
import type { BuiltInRunner } from '../facts.js';
import { isNodeTestFile, nodeTestRole } from './recognise.js';

export const nodeFacts: BuiltInRunner = {
  name: 'node',
  supported: 'node:test from Node 20.19 on',
  configLine: 'node --import whenready/node/setup --test',
  example: 'node --test',
  textOptions: /^--test-(?:name|skip)-pattern$/,
  snapshotFlags: /^--test-update-snapshots$/,
  flag: '--test',
  droppedFlags: {
    survey: /^--watch$/,
    replay: /^--(?:watch|test-update-snapshots)$/,
    search:
      /^--(?:watch|experimental-test-coverage|test-update-snapshots|(test-reporter(?:-destination)?|test-rerun-failures))$/,
  },
  role: nodeTestRole,
  isTestFile: isNodeTestFile,

  scripts: /^node:internal\/test_runner\//,
  helpers: ['waitFor', 'poller'],
  hasFakeTimers: ({ setTimeout }) => peek(setTimeout, 'name') === 'bound #createTimer',
};
