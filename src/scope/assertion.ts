import { Object } from '../platform/builtins.js';

/**
 * Proof that a test checked something. A spec body returns one, or a promise, so that a body which drops its
 * promise chain does not compile.
 */
export interface Assertion {
  readonly kind: 'whenready.Assertion';
}

/** The `Assertion` that always holds: return it from a spec body that has nothing more to check. */
export const succeed: Assertion = Object.freeze({ kind: 'whenready.Assertion' });

export function isAssertion(value: unknown): value is Assertion {
  return (value as Partial<Assertion> | null | undefined)?.kind === succeed.kind;
}
