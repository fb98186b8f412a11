// The coloured copy of the editor's text, and its line numbers.
//
// Each line is an element, and only those that changed are made again, so that typing stays quick in a
// long file.

import { commonEnds } from "./buffer.js";
import { find } from "./dom.js";

/** @typedef {[className: string, text: string][]} Line */

export class Painter {
  /** @type {string[]} Each line that is shown, as JSON. */
  #shown = [];
  #colours;
  #numbers;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.#colours = find(".colours", HTMLElement, root);
    this.#numbers = find(".numbers", HTMLElement, root);
  }

  /** @param {import("./buffer.js").Buffer} buffer */
  paint(buffer) {
    const lines = splitLines(buffer);
    const keys = lines.map((line) => JSON.stringify(line));
    const { before, after } = commonEnds(this.#shown, keys);
    const changed = document.createDocumentFragment();
    for (const line of lines.slice(before, lines.length - after)) changed.append(render(line));
    const old = document.createRange();
    old.setStart(this.#colours, before);
    old.setEnd(this.#colours, this.#shown.length - after);
    old.deleteContents();
    old.insertNode(changed);
    if (keys.length !== this.#shown.length) this.#numbers.textContent = keys.map((_, index) => index + 1).join("\n");
    this.#shown = keys;
  }

  /**
   * Where a cursor is in the window.
   * @param {number} row From 0, as is the column.
   * @param {number} column
   * @returns {{ x: number, top: number, bottom: number }}
   */
  locate(row, column) {
    const line = this.#colours.children[row];
    const { left, top, bottom } = line.getBoundingClientRect();
    let remaining = column;
    for (const piece of line.children) {
      const text = /** @type {Text} */ (piece.firstChild);
      if (remaining <= text.length) {
        const cursor = document.createRange();
        cursor.setStart(text, remaining);
        return { x: cursor.getBoundingClientRect().left, top, bottom };
      }
      remaining -= text.length;
    }
    return { x: left, top, bottom };
  }
}

/** @param {import("./buffer.js").Buffer} buffer */
function splitLines({ text, colours }) {
  /** @type {Line[]} */
  const lines = [[]];
  let position = 0;
  for (const [className, length] of colours.concat([["", text.length]])) {
    for (const [index, piece] of text.slice(position, position + length).split("\n").entries()) {
      if (index > 0) lines.push([]);
      if (piece) lines[lines.length - 1].push([className, piece]);
    }
    position += length;
  }
  return lines;
}

/** @param {Line} line */
function render(line) {
  const row = document.createElement("div");
  for (const [className, textContent] of line) {
    row.append(Object.assign(document.createElement("span"), { className, textContent }));
  }
  return row;
}
