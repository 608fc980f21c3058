// One exchange with the admin API, and its failures as errors that people can read.

const TIMEOUT_MS = 60_000;

export class ApiError extends Error {
  /**
   * @param {number} status 0 if nothing answered
   * @param {{message: string, hint?: string, code?: string,
   *   details?: {reason?: string, field?: string}}} error
   */
  constructor(status, error) {
    super(error.message);
    this.status = status;
    this.code = error.code;
    this.hint = error.hint;
    this.reason = error.details?.reason;
    this.field = error.details?.field;
  }
}

/**
 * @param {string} method
 * @param {string} path what follows /v1/
 * @param {Record<string, string>} headers
 * @param {object} [body] a Blob is sent as it is, and anything else as JSON
 */
export async function exchange(method, path, headers, body) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const response = await fetch(`../v1/${path}`, {
    method,
    headers: isJson ? { ...headers, "Content-Type": "application/json" } : headers,
    body: isJson ? JSON.stringify(body) : body,
    cache: "no-store",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    const hint = "Check your connection, and try again.";
    throw new ApiError(0, { message: "The server did not answer.", hint });
  });
  if (!response.ok) {
    // A proxy's error page is not JSON.
    const envelope = await response.json().catch(() => null);
    const plain = { message: `The server answered ${response.status}.`, hint: "Try again soon." };
    throw new ApiError(response.status, envelope?.error ?? plain);
  }
  return response;
}

/**
 * @param {Response} response
 * @returns {Promise<any>} the envelope's data
 */
export async function dataOf(response) {
  return (await response.json()).data;
}
