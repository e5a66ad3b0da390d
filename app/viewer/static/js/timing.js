// Waiting, and work that a later call makes pointless.

export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), milliseconds);
  });
}

/** Wraps `work(signal, ...values)` so that each call aborts the one before, as leaving the page does. */
export function latestOnly(leaving, work) {
  let running = null;
  leaving.addEventListener("abort", () => running?.abort());
  return async (...values) => {
    running?.abort();
    const { signal } = (running = new AbortController());
    try {
      await work(signal, ...values);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  };
}
