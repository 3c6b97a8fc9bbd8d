/** The names by which an assertion is known in source code. */

export const NODE_ASSERT = /^(?:node:)?assert(?:\/strict)?$/;

/** Our own functions that assert. */
export const OWN_ASSERTIONS = [
  'should',
  'must',
  'fail',
  'intercept',
  'whenReady',
  'eventually',
  'consistently',
  'failed',
  'failingWith',
  'recoverToSucceededIf',
  'recoverToExceptionIf',
];

/** The last words of an `expect` chain that check nothing unless they are called or continued. */
export const UNFINISHED =
  /^(?:to[A-Z]\w*|not|resolves|rejects|to|be|been|have|eventually|equals?|eql|eq|throws?|includes?|contains?|match|property|lengthOf|calledWith|rejectedWith)$/;

/** Array methods that take any promise for a yes. */
export const QUANTIFIERS = ['every', 'some'];

/** The words with which an assertion waits for a promise. */
export const ASYNC_CHECK = /\b(?:resolves|rejects|doesNotReject|eventually|become|fulfilled|rejected(?:With)?)\b/;
