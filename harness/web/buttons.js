// The left half of the page: the handout, and the progress and the result of Run, Check and Mark.

import { RequestError, request } from "./api.js";

/** The pause between two questions grows from the first of these to the second. */
const FIRST_PAUSE_MS = 30;
const LONGEST_PAUSE_MS = 1500;

const element = (id) => document.getElementById(id);
/** Counts the presses. Only the latest is followed. */
let presses = 0;

/** @param {"handout" | "result"} name */
export function showPane(name) {
  element("handout").hidden = name !== "handout";
  element("result-pane").hidden = name !== "result";
  element("show-handout").setAttribute("aria-pressed", name === "handout");
  element("show-result").setAttribute("aria-pressed", name === "result");
}

/**
 * @param {"run" | "check" | "mark"} name
 * @param {() => Promise<void>} prepare Makes sure that the server has what the student sees.
 */
export async function press(name, prepare) {
  const press = ++presses;
  const label = element(name).textContent;
  showPane("result");
  element("result").classList.add("stale");
  say(`${label}: starting…`, "partly");
  element("progress").scrollIntoView({ block: "nearest" });
  // A double click must not cost two attempts.
  element(name).disabled = true;
  try {
    await prepare();
    let progress = await start(name);
    const startedAt = Date.now();
    while (progress.next) {
      await pause(Math.min(Math.max((Date.now() - startedAt) / 10, FIRST_PAUSE_MS), LONGEST_PAUSE_MS));
      progress = await ask(progress.next);
      if (progress.facts) element("facts").innerHTML = progress.facts;
      if (press !== presses) return;
      if (progress.words) say(`${label}: ${progress.words}`, "partly");
    }
    say(`${label} is done.`, "faint");
    element("result").innerHTML = progress.result;
    element("result").classList.remove("stale");
    element("result-pane").scrollTop = 0;
    // On a narrow screen, the result is below the editor.
    element("side").scrollIntoView({ block: "nearest" });
  } catch (error) {
    if (press === presses) say(error.message, "bad");
  } finally {
    element(name).disabled = false;
  }
}

/** @param {string} name */
async function start(name) {
  try {
    return await request("POST", name);
  } catch (error) {
    if (name !== "mark" || error.status !== 0) throw error;
    throw new RequestError(`${error.message} See under Submissions whether your work arrived.`, 0);
  }
}

/**
 * The job goes on while the connection is lost, so that is only a reason to ask again.
 * @param {string} next
 */
async function ask(next) {
  try {
    return await request("GET", next);
  } catch (error) {
    if (error.status !== 0 && error.status !== 429) throw error;
    return { next, words: `${error.message} Trying again.` };
  }
}

/**
 * @param {string} words
 * @param {"partly" | "bad" | "faint"} tone
 */
function say(words, tone) {
  const progress = element("progress");
  progress.className = tone === "faint" ? tone : `banner ${tone}`;
  if (progress.textContent !== words) progress.textContent = words;
}

/** @param {number} milliseconds */
function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
