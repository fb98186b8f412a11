// One student's page: comments, entries of the rubric, and the numbers that are edited in place.

import { button, element, find } from "./dom.js";
import { draftOf, drop, fieldsOf, fill, keep, restore } from "./marking-drafts.js";
import { Lines } from "./marking-lines.js";
import { inTurn, newId, post, tell } from "./marking-server.js";

/** @typedef {import("./marking-drafts.js").Fields} Fields */

const { student, item: chosenItem = "" } = element("marking").dataset;
const dialog = find("#composer", HTMLDialogElement);
const composer = find("#composer-form", HTMLFormElement);
export const lines = new Lines();
/** Whether the last action was refused. Keys that were pressed before that was seen must not go on. */
let wasRefused = false;

const cells = () => [...document.querySelectorAll("form.cell")].filter((form) => form instanceof HTMLFormElement);

/** @param {string} selector */
function all(selector) {
  return [...document.querySelectorAll(selector)].filter((found) => found instanceof HTMLElement);
}

/**
 * Sends an action, and shows the page as the server then has it.
 * @param {Fields} fields
 * @param {() => void} [whenTaken] It runs before the page is replaced.
 */
async function act(fields, whenTaken) {
  const { work } = element("sitting").dataset;
  const { status, error, html } = await post(`students/${student}`, {}, { ...fields, work });
  wasRefused = status !== 200;
  if (!wasRefused) whenTaken?.();
  if (html) replaceContent(html, status === 409 ? fields : undefined);
  tell(error ?? "");
  return !wasRefused;
}

/**
 * @param {string} html
 * @param {Fields} [stale] An edit that was refused. Now that the marker is told, they may save it over.
 */
function replaceContent(html, stale) {
  const focused = document.activeElement;
  const focusedForm = focused?.closest("form.cell")?.getAttribute("id");
  const { scrollTop } = element("panel");
  const wasOpen = document.querySelector("#automatic[open]") !== null;
  element("content").innerHTML = html;
  document.querySelector("#automatic")?.toggleAttribute("open", wasOpen);
  element("panel").scrollTop = scrollTop;
  lines.paint();
  for (const form of cells()) {
    const now = fieldsOf(form);
    if (restore(form) && stale?.kind === now.kind && stale.item === now.item) change(form, { before: now.before });
  }
  if (stale && dialog.open) {
    const source = all("[data-version]").find(({ dataset }) => (dataset.comment ?? dataset.entry) === stale.id);
    change(composer, { before: source?.dataset.version ?? "" });
  }
  if (focusedForm) find(`#${focusedForm} [name=${focused?.getAttribute("name") ?? "text"}]`, HTMLElement).focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {Fields} fields
 */
function change(form, fields) {
  fill(form, { ...fieldsOf(form), ...fields });
  keep(form);
}

function showComposer() {
  const { kind, before, heading } = fieldsOf(composer);
  element("composer-heading").textContent = heading;
  element("for-rubric").hidden = kind !== "comment";
  button("composer-delete").hidden = before === "";
  if (!dialog.open) dialog.showModal();
  find("textarea", HTMLElement, composer).focus();
}

/** @param {Fields} fields */
function compose(fields) {
  tell("");
  fill(composer, fields);
  showComposer();
}

export function writeComment() {
  const { file, first_line, last_line } = lines.passage;
  const range = first_line === last_line ? `line ${first_line}` : `lines ${first_line} to ${last_line}`;
  const heading = file ? `A comment on ${file}, ${range}` : "A comment on the whole work";
  const item = chosenItem || sessionStorage.getItem("marksheet-item") || "";
  const items = [...find("select", HTMLSelectElement, composer).options].map((option) => option.value);
  compose({ kind: "comment", id: newId(), heading, item: item && items.includes(item) ? item : items[0], ...lines.passage });
}

/** @param {HTMLElement} comment Its row in the panel. */
export function editComment({ dataset }) {
  const { comment: id = "", version: before = "", item = "", points = "", text = "" } = dataset;
  const { file = "", first: first_line = "", last: last_line = "" } = dataset;
  const heading = dataset.entryId ? "An entry of the rubric: a change here is for this student only" : "Edit the comment";
  compose({ kind: "comment", id, before, heading, item, points, text, file, first_line, last_line });
}

export function editCommentAtCursor() {
  const { file, first_line } = lines.passage;
  const line = Number(first_line);
  const here = all("[data-comment]").findLast(({ dataset }) => {
    return (dataset.file ?? "") === file && (!file || (Number(dataset.first) <= line && line <= Number(dataset.last)));
  });
  if (here) editComment(here);
  else tell("There is no comment here to edit.");
}

/** @param {HTMLElement} entry */
export function editEntry({ dataset }) {
  const { entry: id = "", version: before = "", item = "", points = "", text = "" } = dataset;
  compose({ kind: "entry", id, before, heading: "Edit the entry, for everyone who has it", item, points, text });
}

/** @param {string} entry Its id. */
export function toggleEntry(entry) {
  const { passage } = lines;
  inTurn(async () => {
    const given = all("[data-comment]").find(({ dataset }) => {
      const place = [dataset.file ?? "", dataset.first ?? "", dataset.last ?? ""];
      return dataset.entryId === entry && place.join() === Object.values(passage).join();
    });
    await act({ kind: "toggle-entry", id: newId(), entry, before: given?.dataset.comment ?? "", ...passage });
  });
}

/** @param {string} selector It finds a number's form. */
export function focusCell(selector) {
  const input = document.querySelector(`${selector} [name=text]`);
  if (!(input instanceof HTMLInputElement)) return;
  input.focus();
  input.select();
}

/** Call it when a key is pressed: by then the marker has seen any refusal. */
export function forgetRefusal() {
  wasRefused = false;
}

/** Whether the page may be left. If not, it shows why. */
export function isSettled() {
  const unsaved = cells().find((form) => draftOf(form));
  if (unsaved && !wasRefused) {
    tell("This is not saved yet. Enter saves it, and Esc drops it.");
    find("[name=text]", HTMLElement, unsaved).focus();
  }
  return !unsaved && !wasRefused && !dialog.open;
}

/** @param {"done" | "reopen"} kind */
export function setDone(kind) {
  return act({ kind, item: chosenItem, before: element("sitting").dataset.version ?? "" });
}

/**
 * The dialog stays open until the server has taken it.
 * @param {Fields} [changes]
 */
function saveComposer(changes) {
  keep(composer);
  const fields = { ...fieldsOf(composer), ...changes };
  sessionStorage.setItem("marksheet-item", fields.item);
  inTurn(async () => {
    await act(fields, () => {
      drop(composer);
      dialog.close();
    });
  });
}

/** @param {HTMLFormElement} form */
function saveCell(form) {
  keep(form);
  const fields = fieldsOf(form);
  // The keys work again at once.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  inTurn(async () => {
    const isTaken = await act(fields, () => draftOf(form)?.text === fields.text && drop(form));
    if (!isTaken) find(`#${form.getAttribute("id")} [name=text]`, HTMLElement).focus();
  });
}

/** @param {KeyboardEvent} event */
export function pressInForm(event) {
  const form = event.target instanceof Element ? event.target.closest("form") : null;
  if (!form || event.isComposing) return;
  if (event.key === "Enter" && !event.shiftKey && !(event.target instanceof HTMLButtonElement)) {
    event.preventDefault();
    if (form !== composer) saveCell(form);
    else saveComposer(event.ctrlKey || event.metaKey ? { for_rubric: "yes" } : {});
  } else if (event.key === "Escape" && form !== composer) {
    drop(form);
    form.reset();
    tell("");
    if (event.target instanceof HTMLElement) event.target.blur();
  }
}

document.addEventListener("input", ({ target }) => {
  const form = target instanceof Element ? target.closest("form") : null;
  if (form === composer || form?.matches(".cell")) keep(form);
});
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !(form === composer || form.matches(".cell"))) return;
  event.preventDefault();
  if (form === composer) saveComposer();
  else saveCell(form);
});
button("composer-delete").addEventListener("click", () => saveComposer({ kind: `delete-${fieldsOf(composer).kind}` }));
button("composer-cancel").addEventListener("click", () => dialog.dispatchEvent(new Event("cancel")));
dialog.addEventListener("cancel", () => {
  drop(composer);
  dialog.close();
  tell("");
});

for (const form of cells()) restore(form);
if (restore(composer)) showComposer();
