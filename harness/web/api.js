// Requests to the server, for the assignment that the page shows.

const base = document.getElementById("workspace").dataset.base;
/** A request that has had no answer by then counts as lost. Uploads get as long as they need. */
const PATIENCE_MS = 20_000;
const SMALL_BODY = 1 << 20;

export class RequestError extends Error {
  /**
   * @param {string} message
   * @param {number} status It is 0 if the server was not reached.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** Whether the same request may succeed later. */
  get isPassing() {
    return [0, 401, 408, 429].includes(this.status) || this.status >= 500;
  }
}

/**
 * @param {string} route It counts from the assignment's address, unless it starts with a slash.
 * @param {Record<string, string>} [query]
 */
export function address(route, query = {}) {
  const path = route.startsWith("/") ? route : `${base}/${route}`;
  return `${path}?${new URLSearchParams(query)}`;
}

/**
 * @param {string} method
 * @param {string} route
 * @param {Record<string, string>} [query]
 * @param {string | Blob} [body]
 * @returns {Promise<any>} The answer's JSON.
 */
export async function request(method, route, query, body) {
  const isLarge = new Blob([body ?? ""]).size > SMALL_BODY;
  const signal = isLarge ? undefined : AbortSignal.timeout(PATIENCE_MS);
  let response, answer;
  try {
    response = await fetch(address(route, query), { method, body, signal });
    answer = await response.json();
  } catch {
    // A proxy refuses with a page of its own.
    if (response?.status === 413) throw new RequestError("This is too large to upload.", 413);
    throw new RequestError("The server cannot be reached.", 0);
  }
  if (!response.ok) throw new RequestError(answer.error, response.status);
  return answer;
}
