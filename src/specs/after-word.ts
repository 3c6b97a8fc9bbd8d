import { Object } from '../platform/builtins.js';
import { checkWords, peek } from '../platform/index.js';

/** Words that follow a verb or `when`, and that every test of a nested suite shares. */
export interface AfterWord {
  readonly afterWord: string;
}

/**
 * Lets a WordSpec say once what would start the text of several tests.
 *
 * @example
 * const provide = afterWord('provide');
 * it.should(provide, (it) => it('an iterator', body)); // "… should provide an iterator"
 */
export function afterWord(text: string): AfterWord {
  checkWords('text', text);
  return Object.freeze({ afterWord: text });
}

export function isAfterWord(value: unknown): value is AfterWord {
  return typeof peek(value, 'afterWord') === 'string';
}
