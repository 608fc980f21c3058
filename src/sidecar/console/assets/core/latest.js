// Keeps a slow answer from overwriting the answer to a later question.

const TYPING_PAUSE_MS = 200;

/**
 * Starts a series of turns. Taking one returns a test of whether it is still the latest.
 * @returns {() => () => boolean}
 */
export function turns() {
  let latest = 0;
  return () => {
    latest += 1;
    const own = latest;
    return () => own === latest;
  };
}

/** @returns {Promise<void>} */
export function typingPause() {
  return new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
}
