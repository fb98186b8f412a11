// The marking pages' requests. They are sent one at a time and in order, so keys can be pressed faster
// than they are answered. One that does not get through is sent again until it does.

import { element, setWords } from "./dom.js";

const RETRY_AFTER_MS = 1500;
const { base, student = "" } = element("marking").dataset;
/** It tells this tab's claim on a student from another marker's. */
const tab = sessionStorage.getItem("marksheet-tab") ?? newId();
sessionStorage.setItem("marksheet-tab", tab);

let lastStep = Promise.resolve();
let stepsLeft = 0;

addEventListener("beforeunload", (event) => {
  if (stepsLeft > 0) event.preventDefault();
});

export function newId() {
  return `c${Date.now().toString(36)}${Math.random().toString(36).slice(2, 8)}`;
}

/** @param {string} words With none, the last message is hidden. */
export function tell(words) {
  for (const banner of document.querySelectorAll("#message, #composer-message")) {
    if (!(banner instanceof HTMLElement)) continue;
    setWords(banner, words);
    banner.hidden = !words;
  }
}

/**
 * Runs a step once all earlier ones have ended.
 * @param {() => Promise<void> | void} step
 */
export function inTurn(step) {
  stepsLeft++;
  const result = lastStep.then(step).catch((error) => tell(String(error)));
  lastStep = result.finally(() => void stepsLeft--);
}

/** @param {() => void} go It leaves the page. */
export function leave(go) {
  // Whatever was pressed after this is not meant for this student.
  stepsLeft = -Infinity;
  element("marking").toggleAttribute("data-ready", false);
  go();
  return new Promise(() => {});
}

// A page that the browser kept for its Back button may be out of date.
addEventListener("pageshow", (event) => event.persisted && location.reload());

/**
 * @param {string} route
 * @param {Record<string, string>} query
 * @param {object} [body]
 * @returns {Promise<{ status: number, error?: string, html?: string, path?: string }>}
 */
export async function post(route, query, body) {
  for (let tries = 0; ; tries++) {
    let why = "The server cannot be reached.";
    try {
      const response = await send(route, query, body);
      const answer = await response.json();
      if (![401, 429].includes(response.status) && response.status < 500) {
        if (tries > 0) tell("");
        return { ...answer, status: response.status };
      }
      why = answer.error;
    } catch {
      // It is tried again below.
    }
    tell(`Not saved yet. ${why} What you typed is kept, and this is being tried again.`);
    await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER_MS));
  }
}

/**
 * Says which student this tab has open, or that it has none.
 * @returns {Promise<string | undefined>} The name of any other marker who has them open too.
 */
export async function hold() {
  try {
    return (await (await send("hold", { student })).json()).other ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} route
 * @param {Record<string, string>} query
 * @param {object} [body]
 */
function send(route, query, body) {
  const address = `${base}/${route}?${new URLSearchParams({ ...query, tab })}`;
  return fetch(address, { method: "POST", body: body && JSON.stringify(body), signal: AbortSignal.timeout(30_000) });
}
