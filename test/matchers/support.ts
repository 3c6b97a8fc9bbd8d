/** Whether `matcher` matches, without asserting. */
export const matches = (actual, matcher) => matcher.match(actual).matches;

/** What `should` says on failure, and what it would say under `not`. */
export const messageOf = (actual, matcher) => {
  const result = matcher.match(actual);
  return result.matches ? result.negatedFailureMessage : result.failureMessage;
};

export function thrownBy(body) {
  try {
    body();
  } catch (error) {
    return error;
  }
  throw new Error('Expected a throw');
}

export const seeded = { seed: 20_300_102, numRuns: 300 };
