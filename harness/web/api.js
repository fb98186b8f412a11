// Requests to the server, for the assignment that the page shows.

import { element } from "./dom.js";

const { base } = element("workspace").dataset;
/** A request that has had no answer by then counts as lost. Uploads get as long as they need. */
const PATIENCE_MS = 20_000;
const SMALL_BODY = 1 << 20;
/** A browser finishes a request after its page is gone only if the body is under 64 KB. */
const KEEPALIVE_BODY = 60_000;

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
 * Lets through only a failure of a request, and throws any other again.
 * @param {unknown} error
 */
export function asRequestError(error) {
  if (error instanceof RequestError) return error;
  throw error;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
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
  const { size } = new Blob([body ?? ""]);
  const signal = size > SMALL_BODY ? undefined : AbortSignal.timeout(PATIENCE_MS);
  const keepalive = method === "PUT" && typeof body === "string" && size < KEEPALIVE_BODY;
  let response, answer;
  try {
    response = await fetch(address(route, query), { method, body, signal, keepalive });
    answer = await response.json();
  } catch {
    // A proxy refuses with a page of its own.
    if (response?.status === 413) throw new RequestError("This is too large to upload.", 413);
    throw new RequestError("The server cannot be reached.", 0);
  }
  if (!response.ok) throw new RequestError(answer.error, response.status);
  return answer;
}
