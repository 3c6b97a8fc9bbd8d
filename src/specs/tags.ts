import { Array, RangeError } from '../platform/builtins.js';
import { badArgument, environmentVariable } from '../platform/index.js';
import { tagFilters } from '../time/engine.js';

export function checkTags(tags: unknown): void {
  if (!Array.isArray(tags) || !tags.every((tag) => typeof tag === 'string')) {
    throw badArgument('tags', 'an array of strings', tags);
  }
  const unusable = tags.find((tag) => !/^[^\s,]+$/.test(tag));
  if (unusable !== undefined) throw badArgument('A tag', 'a word without spaces or commas', unusable, RangeError);
}

function tagsIn(option: string | undefined, variable: string): string[] {
  return (option ?? environmentVariable(variable))?.split(/[\s,]+/).filter(Boolean) ?? [];
}

/** Whether the filters let a test run: it needs one of the included tags, if there are any, and no excluded one. */
export function passesTagFilters(tags: readonly string[]): boolean {
  const included = tagsIn(tagFilters().tags, 'WHENREADY_TAGS');
  const excluded = tagsIn(tagFilters().excludedTags, 'WHENREADY_EXCLUDE_TAGS');
  if (tags.some((tag) => excluded.includes(tag))) return false;
  return included.length === 0 || tags.some((tag) => included.includes(tag));
}
