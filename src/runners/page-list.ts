// The runners that a page knows of. Like `list.ts`, this may name them.
import type { PageRunner, PageSettings } from './page-facts.js';
import { vitestInPage, vitestSettings } from './vitest/browser/page-facts.js';

export const pageRunners: readonly PageRunner[] = [vitestInPage];

export function pageSettings(): PageSettings {
  return vitestSettings() ?? {};
}
