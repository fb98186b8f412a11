// What a marker has typed and the server does not have yet. It is kept in the browser's storage, so
// that it survives a reload and a failed save.

import { element } from "./dom.js";

/** @typedef {Record<string, string>} Fields */

const { storageKey, student } = element("marking").dataset;
const prefix = `marksheet-marking/${storageKey}/${student}/`;
const unsentKey = `marksheet-marking-unsent/${storageKey}/${student}`;
/** @type {Map<string, Fields>} By the id of the form. It is the only copy if storage is refused. */
const drafts = new Map();
/** @type {Set<Fields>} The comments and entries that were given, until the server has answered for them. */
export const unsent = new Set();

try {
  for (const key of Object.keys(localStorage).filter((key) => key.startsWith(prefix))) {
    drafts.set(key.slice(prefix.length), JSON.parse(localStorage.getItem(key) ?? "{}"));
  }
  for (const action of JSON.parse(localStorage.getItem(unsentKey) ?? "[]")) unsent.add(action);
} catch {
  // There is nothing to recover.
}

/**
 * A form's `id` property would be its field of that name.
 * @param {HTMLFormElement} form
 */
function idOf(form) {
  return form.getAttribute("id") ?? "";
}

/**
 * @param {HTMLFormElement} form
 * @returns {Fields}
 */
export function fieldsOf(form) {
  return Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
}

/**
 * @param {HTMLFormElement} form
 * @param {Fields} fields Any other field is emptied.
 */
export function fill(form, fields) {
  for (const control of form.querySelectorAll("[name]")) {
    const value = fields[control.getAttribute("name") ?? ""] ?? "";
    if (control instanceof HTMLInputElement && control.type === "checkbox") control.checked = value !== "";
    else if ("value" in control) control.value = value;
  }
}

/** @param {HTMLFormElement} form */
export function keep(form) {
  drafts.set(idOf(form), fieldsOf(form));
  form.classList.add("unsaved");
  try {
    localStorage.setItem(prefix + idOf(form), JSON.stringify(fieldsOf(form)));
  } catch {
    // It is still kept for as long as the page is open.
  }
}

/** @param {HTMLFormElement} form */
export function drop(form) {
  drafts.delete(idOf(form));
  form.classList.remove("unsaved");
  try {
    localStorage.removeItem(prefix + idOf(form));
  } catch {
    // Then it was never stored.
  }
}

/** @param {HTMLFormElement} form */
export function draftOf(form) {
  return drafts.get(idOf(form));
}

/**
 * Puts back what was typed into a form, if anything was.
 * @param {HTMLFormElement} form
 */
export function restore(form) {
  const fields = draftOf(form);
  if (!fields) return false;
  fill(form, fields);
  form.classList.add("unsaved");
  return true;
}

export function storeUnsent() {
  try {
    if (unsent.size > 0) localStorage.setItem(unsentKey, JSON.stringify([...unsent]));
    else localStorage.removeItem(unsentKey);
  } catch {
    // They are still kept for as long as the page is open.
  }
}
