// The left half of the page: the handout, and the progress and the result of Run, Check and Mark.

import { RequestError, asRequestError, messageOf, request } from "./api.js";
import { element, setWords } from "./dom.js";

/** The pause between two questions grows from the first of these to the second. */
const FIRST_PAUSE_MS = 30;
const LONGEST_PAUSE_MS = 1500;

/**
 * @typedef {object} Progress
 * @property {string} [next] Where to ask again, while the job lasts.
 * @property {string} [words]
 * @property {string} [result] HTML, as are the facts.
 * @property {string} [facts]
 */

/** Counts the presses. Only the latest is shown. */
let presses = 0;
/** How many attempts this page is handing in or waiting for. */
let unmarked = 0;

/** @param {"handout" | "result"} name */
export function showPane(name) {
  element("handout").hidden = name !== "handout";
  element("result-pane").hidden = name !== "result";
  element("show-handout").ariaPressed = String(name === "handout");
  element("show-result").ariaPressed = String(name === "result");
}

/**
 * @param {string} name Run, Check or Mark.
 * @param {() => Promise<void>} prepare Makes sure that the server has what the student sees.
 */
export async function press(name, prepare) {
  if (name === "Mark" && !isSureToHandIn()) return;
  const press = ++presses;
  showPane("result");
  element("result").classList.add("stale");
  say(`${name}: starting…`, "partly");
  // On a narrow screen, the result is below the editor.
  element("progress").scrollIntoView({ block: "nearest" });
  const result = await follow(name, press, async () => {
    await prepare();
    return start(name);
  });
  if (result === undefined) return;
  show(`${name} is done.`, result);
  // Whoever has gone back to typing keeps their place.
  if (!element("editor").contains(document.activeElement)) element("side").scrollIntoView({ block: "nearest" });
}

/** Asks only where an attempt could be wasted, or could lower the score. */
function isSureToHandIn() {
  const due = element("facts").querySelector("[data-replaces-after]")?.getAttribute("data-replaces-after");
  const warnings = [];
  if (unmarked > 0) warnings.push("Your last attempt is not marked yet.");
  if (due && Date.parse(due) < Date.now()) {
    warnings.push("The deadline has passed. If a late attempt is accepted, it counts in place of your earlier one, even if it scores less.");
  }
  return warnings.length === 0 || confirm(`${warnings.join(" ")} Hand in another?`);
}

/**
 * Shows how the latest attempt stands, on a page that has just been opened.
 * @param {number} number
 */
export async function resume(number) {
  const press = presses;
  const result = await follow("Mark", press, async () => {
    const progress = await request("GET", `submissions/${number}/progress`);
    if (progress.next) showPane("result");
    return progress;
  });
  if (result !== undefined) show("This is your latest attempt. Your files may have changed since.", result);
}

/** Takes the place of the latest attempt's result, which is of other files than the restored ones. */
export function showRestored() {
  presses++;
  showPane("result");
  say("Restored. Press Mark to hand it in.", "good");
  element("progress").scrollIntoView({ block: "nearest" });
}

/**
 * Waits for a job. An attempt is followed after a later press too, since it changes the score.
 * @param {string} name
 * @param {number} press
 * @param {() => Promise<Progress>} begin
 * @returns {Promise<string | undefined>} Its result, unless it failed or another has taken its place.
 */
async function follow(name, press, begin) {
  const isAttempt = name === "Mark";
  if (isAttempt) unmarked++;
  try {
    let progress = await begin();
    const startedAt = Date.now();
    while (progress.next && (isAttempt || press === presses)) {
      if (progress.words && press === presses) say(`${name}: ${progress.words}`, "partly");
      await pause(Math.min(Math.max((Date.now() - startedAt) / 10, FIRST_PAUSE_MS), LONGEST_PAUSE_MS));
      progress = await ask(progress.next);
      if (progress.facts) showFacts(progress.facts);
    }
    return press === presses ? progress.result : undefined;
  } catch (error) {
    if (press === presses) say(messageOf(error), "bad");
    else if (isAttempt) alert(`Mark: ${messageOf(error)}`);
    return undefined;
  } finally {
    if (isAttempt) unmarked--;
  }
}

/** @param {string} name */
async function start(name) {
  try {
    return await request("POST", name.toLowerCase());
  } catch (thrown) {
    const error = asRequestError(thrown);
    if (name !== "Mark" || error.status !== 0) throw error;
    throw new RequestError(`${error.message} See under Submissions whether your work arrived.`, 0);
  }
}

/**
 * The job goes on while the connection is lost, so that is only a reason to ask again.
 * @param {string} next
 * @returns {Promise<Progress>}
 */
async function ask(next) {
  try {
    return await request("GET", next);
  } catch (thrown) {
    const error = asRequestError(thrown);
    if (![0, 429, 503].includes(error.status)) throw error;
    return { next, words: `${error.message} Trying again.` };
  }
}

/**
 * @param {string} words
 * @param {string} result HTML.
 */
function show(words, result) {
  say(words, "faint");
  element("result").innerHTML = result;
  element("result").classList.remove("stale");
  element("result-pane").scrollTop = 0;
}

/**
 * They are replaced only if they differ, so that their link can be clicked and can keep the focus.
 * @param {string} html
 */
function showFacts(html) {
  const facts = Object.assign(document.createElement("p"), { innerHTML: html });
  if (facts.textContent !== element("facts").textContent) element("facts").replaceChildren(...facts.childNodes);
}

/**
 * @param {string} words
 * @param {"good" | "partly" | "bad" | "faint"} tone
 */
function say(words, tone) {
  const progress = element("progress");
  progress.className = tone === "faint" ? tone : `banner ${tone}`;
  setWords(progress, words);
}

/** @param {number} milliseconds */
function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
