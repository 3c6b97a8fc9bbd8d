// `whenready/vitest` in a page. Its types are those of `../index.ts`.
import { stylesOn } from '../../../specs/styles.js';
import { guardApi, passOptionsOn } from '../../guarded-api.js';
import { specRunnerOf } from '../spec-runner.js';
import { installBrowserHost } from './host.js';
import { vitest } from './running.js';

installBrowserHost(false);

export const test = guardApi(vitest.test, passOptionsOn);
export const { describe } = vitest;

const styleOf = stylesOn(specRunnerOf(vitest, vitest.TestRunner));

export const asyncFunSuite = styleOf('funSuite');
export const asyncFunSpec = styleOf('funSpec');
export const asyncFlatSpec = styleOf('flatSpec');
export const asyncWordSpec = styleOf('wordSpec');
export const asyncFreeSpec = styleOf('freeSpec');
export const asyncFeatureSpec = styleOf('featureSpec');
