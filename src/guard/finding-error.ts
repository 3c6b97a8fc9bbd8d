import { codeFrameColumns } from '@babel/code-frame';
import { type Location, readSource } from '../platform/index.js';
import { type Finding, findingError } from '../scope/finding.js';

/** A finding as the error that fails its test. */
export function toError(finding: Finding, withCodeFrame: boolean): Error {
  return findingError(finding, withCodeFrame ? codeFrame : undefined);
}

function codeFrame({ file, line, column }: Location): string {
  const source = readSource(file);
  if (source === undefined) return '';
  return codeFrameColumns(source, { start: { line, column } }, { linesAbove: 2, linesBelow: 1 });
}
