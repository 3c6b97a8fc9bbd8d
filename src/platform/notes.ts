// The text that we put around a failure's own message. `--shake` quotes a failure without it. Runners copy errors, so a
// note is known by its text.
import { Set } from './builtins.js';
import { threadSingleton } from './current.js';

const state = threadSingleton<{ notes?: Set<string> }>('notes', () => ({}));

/** Until this is called, nothing is kept. */
export function keepNotes(): void {
  state.notes ??= new Set();
}

export function asNote(text: string): string {
  if (text.trim() !== '') state.notes?.add(text.trimEnd());
  return text;
}

export function withoutNotes(message: string): string {
  // The longest first, since a note may quote a failure that has notes of its own.
  const notes = [...(state.notes ?? [])].sort((a, b) => b.length - a.length);
  return notes.reduce((rest, note) => rest.replace(note, ''), message);
}
