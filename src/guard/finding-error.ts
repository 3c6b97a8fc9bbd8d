import { codeFrameColumns } from '@babel/code-frame';
import {
  asNote,
  formatLocation,
  type Frame,
  isUserFile,
  type Location,
  messageOf,
  quoteLine,
  readSource,
  restate,
} from '../platform/index.js';
import type { Finding } from './findings/finding.js';

/** A finding as the error that fails its test. */
export function toError(finding: Finding, withCodeFrame: boolean): Error {
  const { kind, problem, thrown, frames, related = [], fix } = finding;
  const guilty = frames.find(({ file }) => isUserFile(file));
  const cite = (location: Location): string =>
    location.file === guilty?.file && location.line === guilty.line ? formatLocation(location) : quoteLine(location);
  const details = [
    withCodeFrame && guilty && codeFrame(guilty),
    [...related.map(([label, location]) => `${label} ${cite(location)}`), `Fix: ${fix}\n`].join('\n'),
  ];
  const label = `[whenready ${kind}] `;
  const lead = thrown ? asNote(`${label}${problem}\n\n`) + messageOf(thrown.error) : asNote(label) + problem;
  const message = lead + asNote(['', ...details.filter(Boolean)].join('\n\n'));
  return restate(thrown?.error, message, guilty ? withoutMachinery(frames) : frames);
}

/** Node's frames, and the runner's below the user's last, would only be in the way. */
function withoutMachinery(frames: readonly Frame[]): Frame[] {
  const end = frames.findLastIndex(({ file }) => isUserFile(file)) + 1;
  return frames.slice(0, end).filter(({ file }) => !file.startsWith('node:'));
}

function codeFrame({ file, line, column }: Location): string {
  const source = readSource(file);
  if (source === undefined) return '';
  return codeFrameColumns(source, { start: { line, column } }, { linesAbove: 2, linesBelow: 1 });
}
