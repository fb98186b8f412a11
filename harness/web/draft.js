// The student's files, and getting each change to the server.
//
// Text that the server does not have yet is also kept in the browser's storage, so that it survives a
// reload or a lost connection. Each save names the version that it was made from, and the server
// refuses it if the file has changed since.

import { RequestError, asRequestError, request } from "./api.js";
import { Buffer } from "./buffer.js";
import { element } from "./dom.js";

const SAVE_AFTER_MS = 400;
const RETRY_AFTER_MS = 2000;
const prefix = element("workspace").dataset.storageKey ?? "";
/** Each tab keeps its own unsaved text. */
const tab = Math.random().toString(36).slice(2);

/**
 * @typedef {object} OpenFile
 * @property {string} path
 * @property {string} version The server's version, from which the buffer was made.
 * @property {Buffer} [buffer] Absent if the file cannot be edited here.
 * @property {string | null} [savedText] The text of that version, if it is known.
 * @property {string} [unanswered] Text that was sent, and that the server may or may not have taken.
 * @property {string} [cells] A notebook, as HTML.
 * @property {string} [notice]
 * @property {RequestError} [refusal] Why the server will not take the text as it is.
 */

/** @typedef {OpenFile & { buffer: Buffer }} TextFile */

/** It sends a `change` event whenever there is something new to show. */
export class Draft extends EventTarget {
  /** @type {Map<string, { version: string, is_given: boolean }>} */
  listed = new Map();
  /** @type {Map<string, OpenFile>} */
  opened = new Map();
  /** @type {string | null} */
  first = null;
  /** @type {RequestError | null} Why saving is being tried again. */
  trouble = null;
  /** Whether the browser holds all unsaved text. */
  isBackedUp = true;
  #timer = 0;
  /** @type {Promise<unknown>} */
  #lastStep = Promise.resolve();

  get unsaved() {
    return /** @type {TextFile[]} */ ([...this.opened.values()].filter(isUnsaved));
  }

  /** The first file that the server will not take, so that the student has to choose. */
  get refused() {
    return this.unsaved.find((file) => file.refusal);
  }

  /** Takes over the text that an earlier page could not save. */
  recover() {
    for (const key of storedKeys()) {
      const { path, version, text, unanswered } = JSON.parse(localStorage.getItem(key) ?? "");
      // A second text for one file stays in storage until the next time.
      if (this.opened.has(path)) continue;
      const file = { path, version, buffer: new Buffer(text, []), savedText: null, unanswered };
      this.opened.set(path, file);
      localStorage.removeItem(key);
      this.#backUp(file);
    }
  }

  /**
   * Reads the list of files, and each open file that was changed elsewhere and not here.
   * @returns {Promise<string[]>} The paths of those.
   */
  refresh() {
    return this.#inTurn(async () => {
      const { files, first } = await request("GET", "files");
      this.listed = new Map(Object.entries(files));
      this.first = first;
      const changed = [];
      for (const file of [...this.opened.values()]) {
        const listed = this.listed.get(file.path);
        if (listed?.version === file.version || isUnsaved(file)) continue;
        changed.push(file.path);
        if (listed) await this.#load(file.path, false);
        else this.opened.delete(file.path);
      }
      return changed;
    });
  }

  /** @param {string} path */
  async open(path) {
    return this.opened.get(path) ?? this.#inTurn(() => this.#load(path, false));
  }

  /** @param {OpenFile} file */
  noteEdit(file) {
    // It may have been deleted elsewhere a moment ago.
    this.opened.set(file.path, file);
    if (file.refusal?.status !== 409) delete file.refusal;
    this.#backUp(file);
    this.#saveAfter(SAVE_AFTER_MS);
    this.dispatchEvent(new Event("change"));
  }

  /** Saves all that can be saved now. */
  save() {
    clearTimeout(this.#timer);
    return this.#inTurn(async () => {
      let trouble = null;
      for (const file of this.unsaved.filter((file) => !file.refusal)) trouble = (await this.#send(file)) ?? trouble;
      this.trouble = trouble;
      if (this.trouble) this.#saveAfter(RETRY_AFTER_MS);
    });
  }

  /** Saves, and fails unless the server then has all that was typed. */
  async flush() {
    await this.save();
    const obstacle = this.trouble ?? this.refused?.refusal;
    if (obstacle) throw new RequestError(`Your files are not saved, so nothing was done. ${obstacle.message}`, 0);
  }

  /**
   * Ends a conflict by saving the text here over the server's.
   * @param {OpenFile} file
   */
  async keepMine(file) {
    await this.refresh();
    file.version = this.listed.get(file.path)?.version ?? "";
    delete file.refusal;
    await this.save();
  }

  /**
   * Ends a conflict by taking the server's text. Undo still brings back the text that was here.
   * @param {OpenFile} file
   */
  async keepTheirs(file) {
    await this.refresh();
    await this.#inTurn(async () => {
      if (this.listed.has(file.path)) await this.#load(file.path, true);
      else this.opened.delete(file.path);
      forget(file.path);
    });
  }

  /**
   * @param {string} path
   * @param {boolean} dropsUnsaved
   */
  async #load(path, dropsUnsaved) {
    const { version, text: stored, colours, cells, notice } = await request("GET", "file", { path });
    // A text area takes a lone carriage return for the end of a line.
    const text = stored?.replaceAll("\r", "\n");
    const old = this.opened.get(path);
    if (old && isUnsaved(old) && !dropsUnsaved) return old;
    let buffer;
    if (text !== undefined) {
      buffer = old?.buffer ?? new Buffer(text, colours);
      if (buffer.text !== text) buffer.replace(text);
      buffer.colours = colours;
    }
    /** @type {OpenFile} */
    const file = Object.assign(old ?? {}, { path, version, buffer, savedText: text, cells, notice });
    delete file.refusal;
    delete file.unanswered;
    this.opened.set(path, file);
    return file;
  }

  /**
   * @param {TextFile} file
   * @returns {Promise<RequestError | null>} Any reason to try again later.
   */
  async #send(file) {
    try {
      // If that text did arrive, newer text that names the version before it would be refused.
      if (file.unanswered !== undefined) await this.#put(file, file.unanswered);
      if (file.buffer.text !== file.savedText) await this.#put(file, file.buffer.text);
    } catch (thrown) {
      const error = asRequestError(thrown);
      if (error.isPassing) return error;
      file.refusal = error;
      delete file.unanswered;
    } finally {
      this.#backUp(file);
    }
    return null;
  }

  /**
   * @param {TextFile} file
   * @param {string} text
   */
  async #put(file, text) {
    file.unanswered = text;
    this.#backUp(file);
    const { version, colours } = await request("PUT", "file", { path: file.path, base: file.version }, text);
    delete file.unanswered;
    Object.assign(file, { version, savedText: text });
    this.listed.set(file.path, { version, is_given: false });
    if (file.buffer.text === text) file.buffer.colours = colours ?? [];
  }

  /** @param {OpenFile} file */
  #backUp(file) {
    const { path, version, buffer, unanswered } = file;
    if (!isUnsaved(file)) {
      forget(path);
      return;
    }
    try {
      localStorage.setItem(storageKey(path), JSON.stringify({ path, version, text: buffer?.text, unanswered }));
      this.isBackedUp = true;
    } catch {
      this.isBackedUp = false;
    }
  }

  /** @param {number} delay */
  #saveAfter(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.save(), delay);
  }

  /**
   * Runs one step at a time, so that no answer describes a state that a later save has changed.
   * @template T
   * @param {() => Promise<T>} step
   * @returns {Promise<T>}
   */
  #inTurn(step) {
    const result = this.#lastStep.then(step).finally(() => this.dispatchEvent(new Event("change")));
    this.#lastStep = result.catch(() => {});
    return result;
  }
}

/** @param {OpenFile} file */
function isUnsaved(file) {
  return file.buffer !== undefined && (file.buffer.text !== file.savedText || file.unanswered !== undefined);
}

/** @param {string} path */
function storageKey(path) {
  return `${prefix}${tab}/${path}`;
}

/** A browser may refuse all use of its storage. */
function storedKeys() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  } catch {
    return [];
  }
}

/** @param {string} path */
function forget(path) {
  if (storedKeys().includes(storageKey(path))) localStorage.removeItem(storageKey(path));
}
