// One student's page: comments, entries of the rubric, and the numbers that are edited in place.

import { button, element, find } from "./dom.js";
import { draftOf, drop, fieldsOf, fill, keep, restore, storeUnsent, unsent } from "./marking-drafts.js";
import { Lines } from "./marking-lines.js";
import { inTurn, newId, post, tell } from "./marking-server.js";

/** @typedef {import("./marking-drafts.js").Fields} Fields */

const { student, item: chosenItem = "" } = element("marking").dataset;
const dialog = find("#composer", HTMLDialogElement);
const composer = find("#composer-form", HTMLFormElement);
export const lines = new Lines();
/** Whether the last action was refused. Keys that were pressed before that was seen must not go on. */
let wasRefused = false;
/** The position of the item that `i` opens next. */
let nextItem = 0;

const cells = () => [...document.querySelectorAll("form.cell")].filter((form) => form instanceof HTMLFormElement);

/** @param {string} selector */
function all(selector) {
  return [...document.querySelectorAll(selector)].filter((found) => found instanceof HTMLElement);
}

/**
 * Sends an action, and shows the page as the server then has it.
 * @param {Fields} fields
 * @param {() => void} [whenTaken] It runs before the page is replaced.
 * @returns {Promise<"taken" | "stale" | "refused">}
 */
async function act(fields, whenTaken) {
  const { work } = element("sitting").dataset;
  const { status, error, html } = await post(`students/${student}`, {}, { work, ...fields });
  if (status === 200) whenTaken?.();
  else wasRefused = true;
  if (html) replaceContent(html, status === 409 ? fields : undefined);
  if (error || !wasRefused) tell(error ?? "");
  if (status === 200) return "taken";
  return status === 409 ? "stale" : "refused";
}

/**
 * Sends a comment or an entry. It is stored first, so that it is sent again after a reload.
 * @param {Fields} fields
 */
function send(fields) {
  const action = { work: element("sitting").dataset.work ?? "", ...fields };
  unsent.add(action);
  storeUnsent();
  inTurn(() => deliver(action));
}

/** @param {Fields} action */
async function deliver(action) {
  const isToggle = action.kind === "toggle-entry";
  // Whether a key gives an entry or takes it back depends on the keys before it.
  if (isToggle) action.before ??= commentThatGives(action)?.dataset.comment ?? "";
  storeUnsent();
  const outcome = await act(action);
  if (outcome !== "taken" && !isToggle) await composeAgain(action, outcome === "stale");
  unsent.delete(action);
  storeUnsent();
}

/**
 * Gives a refused text back to its writer. Now that they are told of a change, they may save over it.
 * @param {Fields} action
 * @param {boolean} isStale
 */
async function composeAgain(action, isStale) {
  while (dialog.open) await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  const now = all("[data-version]").find(({ dataset }) => (dataset.comment ?? dataset.entry) === action.id);
  const before = isStale ? (now?.dataset.version ?? "") : action.before;
  fill(composer, { ...action, before, kind: action.kind.replace("delete-", "") });
  keep(composer);
  showComposer();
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
  if (!focusedForm || !(focused instanceof HTMLInputElement || focused instanceof HTMLTextAreaElement)) return;
  const field = /** @type {HTMLInputElement} */ (find(`#${focusedForm} [name=${focused.name}]`, HTMLElement));
  field.focus();
  if (focused.selectionStart === 0 && focused.selectionEnd === focused.value.length) field.select();
  else field.setSelectionRange(focused.selectionStart, focused.selectionEnd);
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
  send({ kind: "toggle-entry", id: newId(), entry, ...lines.passage });
}

/**
 * The row of the comment that gives an entry at some lines. One whose lines are gone counts for any.
 * @param {Fields} action
 */
function commentThatGives({ entry, file, first_line, last_line }) {
  const given = all("[data-comment]").filter(({ dataset }) => dataset.entryId === entry);
  const here = given.find(({ dataset }) => {
    const place = [dataset.file ?? "", dataset.first ?? "", dataset.last ?? ""];
    return place.join() === [file, first_line, last_line].join();
  });
  return here ?? given.find(({ dataset }) => dataset.isEarlier !== undefined);
}

/** @param {string} selector It finds a number's form. */
export function focusCell(selector) {
  const input = document.querySelector(`${selector} [name=text]`);
  if (input instanceof HTMLElement) input.focus();
  if (input instanceof HTMLInputElement) input.select();
}

export function focusNextItem() {
  const forms = all(".own-item form");
  if (forms.length > 0) focusCell(`#${forms[nextItem++ % forms.length].getAttribute("id")}`);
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
export async function setDone(kind) {
  return (await act({ kind, item: chosenItem, before: element("sitting").dataset.version ?? "" })) === "taken";
}

/**
 * The keys work again at once. The dialog comes back if the server refuses it.
 * @param {Fields} [changes]
 */
function saveComposer(changes) {
  const fields = { ...fieldsOf(composer), ...changes };
  sessionStorage.setItem("marksheet-item", fields.item);
  send(fields);
  drop(composer);
  dialog.close();
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

/** @param {HTMLFormElement} form */
function saveCell(form) {
  keep(form);
  const fields = fieldsOf(form);
  // The keys work again at once.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  inTurn(async () => {
    const outcome = await act(fields, () => draftOf(form)?.text === fields.text && drop(form));
    if (outcome !== "taken") find(`#${form.getAttribute("id")} [name=text]`, HTMLElement).focus();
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
for (const action of unsent) inTurn(() => deliver(action));
