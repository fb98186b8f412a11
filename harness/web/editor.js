// A text area with line numbers, colours, keys that indent, and undo.

import { Buffer } from "./buffer.js";
import { find } from "./dom.js";
import { Painter } from "./painter.js";

const INDENT = "    ";
/** Typing with no longer pause than this is undone in one step. */
const PAUSE_MS = 700;
/** The room that is kept around the cursor, in pixels. */
const MARGIN = 24;

export class Editor {
  /**
   * @param {HTMLElement} root
   * @param {() => void} onEdit
   */
  constructor(root, onEdit) {
    this.root = root;
    this.area = find("textarea", HTMLTextAreaElement, root);
    this.painter = new Painter(root);
    this.onEdit = onEdit;
    this.buffer = new Buffer("", []);
    this.lastTyped = 0;
    this.hasComposed = false;
    /** Whoever only passes through with Tab must not change the text. */
    this.isTabFree = true;
    this.area.addEventListener("keydown", (event) => this.#press(event));
    this.area.addEventListener("beforeinput", (event) => this.#beforeInput(event));
    this.area.addEventListener("input", () => this.#takeTyping());
    this.area.addEventListener("compositionend", () => (this.hasComposed = false));
    this.area.addEventListener("pointerdown", () => (this.isTabFree = false));
    this.area.addEventListener("blur", () => {
      // Going to another window and back is not leaving the editor.
      if (document.activeElement !== this.area) this.isTabFree = true;
    });
  }

  /**
   * @param {Buffer} buffer
   * @param {string} name
   * @param {boolean} isReadOnly
   */
  show(buffer, name, isReadOnly) {
    this.#noteSelection();
    this.buffer.scroll = { left: this.root.scrollLeft, top: this.root.scrollTop };
    this.buffer = buffer;
    this.area.readOnly = isReadOnly;
    this.area.setAttribute("aria-label", name);
    this.lastTyped = 0;
    this.#showText();
    this.root.scrollTo(buffer.scroll);
  }

  focus() {
    this.area.focus({ preventScroll: true });
    this.isTabFree = false;
  }

  /** @param {number} number From 1. */
  selectLine(number) {
    const lines = this.buffer.text.split("\n");
    const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
    this.focus();
    this.area.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
    this.root.scrollIntoView({ block: "nearest" });
    this.root.scrollLeft = 0;
    this.#reveal();
  }

  paint() {
    this.painter.paint(this.buffer);
    // Only the frame may scroll, or the two layers would come apart.
    this.area.scrollTo(0, 0);
  }

  #showText() {
    if (this.area.value !== this.buffer.text) this.area.value = this.buffer.text;
    this.area.setSelectionRange(this.buffer.start, this.buffer.end);
    this.paint();
  }

  /** Scrolls to the cursor, if it is out of sight. A line that is far away comes to the middle. */
  #reveal() {
    const { root, area } = this;
    const row = area.value.slice(0, area.selectionStart).split("\n").length - 1;
    const cursor = this.painter.locate(row, this.#lineSoFar.length);
    const { left, top } = root.getBoundingClientRect();
    const [right, bottom] = [left + root.clientWidth, top + root.clientHeight];
    const textLeft = find(".numbers", HTMLElement, root).getBoundingClientRect().right;
    if (cursor.bottom < top || cursor.top > bottom + MARGIN) root.scrollTop += cursor.top - (top + bottom) / 2;
    else if (cursor.top < top) root.scrollTop -= top - cursor.top;
    else if (cursor.bottom > bottom - MARGIN) root.scrollTop += cursor.bottom - (bottom - MARGIN);
    if (cursor.x < textLeft + MARGIN) root.scrollLeft -= textLeft + MARGIN - cursor.x;
    else if (cursor.x > right - MARGIN) root.scrollLeft += cursor.x - (right - MARGIN);
  }

  #noteSelection() {
    this.buffer.start = this.area.selectionStart;
    this.buffer.end = this.area.selectionEnd;
  }

  /** @param {InputEvent} event */
  #beforeInput(event) {
    if (event.inputType.startsWith("history")) {
      event.preventDefault();
      this.#travel(event.inputType === "historyUndo");
      return;
    }
    const hasMoved = this.area.selectionStart !== this.buffer.start || this.area.selectionEnd !== this.buffer.end;
    const isPasted = event.inputType.includes("From");
    if (hasMoved || isPasted) this.lastTyped = 0;
    // What an input method shows before a word is chosen is no step to go back to.
    if (event.isComposing) this.lastTyped = this.hasComposed ? Date.now() : 0;
    this.hasComposed = event.isComposing;
    this.#noteSelection();
  }

  #takeTyping() {
    if (Date.now() - this.lastTyped < PAUSE_MS) {
      this.buffer.setText(this.area.value);
    } else {
      this.buffer.replace(this.area.value);
    }
    this.lastTyped = Date.now();
    this.#noteSelection();
    this.paint();
    this.#reveal();
    this.onEdit();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.key === "Shift" || event.isComposing) return;
    const wasTabFree = this.isTabFree;
    this.isTabFree = event.key === "Escape";
    if (this.area.readOnly || event.altKey) return;
    const key = event.key.toLowerCase();
    const isCommand = event.ctrlKey || event.metaKey;
    if (isCommand && (key === "z" || key === "y")) {
      this.#travel(key === "z" && !event.shiftKey);
    } else if (!isCommand && key === "tab" && !wasTabFree) {
      this.#indent(event.shiftKey);
    } else if (!isCommand && key === "enter") {
      this.#breakLine();
    } else if (!isCommand && key === "backspace" && this.#isAfterIndent()) {
      const end = this.area.selectionEnd;
      this.#edit(end - INDENT.length, end, "", "end");
    } else if (!isCommand && key === "}" && this.#isAfterIndent()) {
      const end = this.area.selectionEnd;
      this.#edit(end - INDENT.length, end, key, "end");
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {boolean} isBack */
  #travel(isBack) {
    const { past, future } = this.buffer;
    const step = (isBack ? past : future).pop();
    if (!step) return;
    this.#noteSelection();
    (isBack ? future : past).push(this.buffer.step);
    this.buffer.setText(step.text);
    this.buffer.start = step.start;
    this.buffer.end = step.end;
    this.lastTyped = 0;
    this.#showText();
    this.#reveal();
    this.onEdit();
  }

  /** The cursor's line, as far as the cursor. */
  get #lineSoFar() {
    const before = this.area.value.slice(0, this.area.selectionStart);
    return before.slice(before.lastIndexOf("\n") + 1);
  }

  #isAfterIndent() {
    const line = this.#lineSoFar;
    const hasSelection = this.area.selectionStart !== this.area.selectionEnd;
    return !hasSelection && /^ +$/.test(line) && line.length % INDENT.length === 0;
  }

  /** @param {boolean} isOutward */
  #indent(isOutward) {
    const { value, selectionStart, selectionEnd } = this.area;
    const column = this.#lineSoFar.length;
    const hasSelection = selectionStart !== selectionEnd;
    if (!isOutward && !hasSelection) {
      this.#edit(selectionStart, selectionEnd, INDENT.slice(column % INDENT.length), "end");
      return;
    }
    const start = selectionStart - column;
    // A selection that ends at the start of a line leaves that line alone.
    const end = `${value}\n`.indexOf("\n", hasSelection ? selectionEnd - 1 : selectionEnd);
    const lines = value.slice(start, end);
    const changed = isOutward ? lines.replace(/^( {1,4}|\t)/gm, "") : lines.replace(/^(?=.)/gm, INDENT);
    if (changed === lines) return;
    this.#edit(start, end, changed, "select");
    if (!hasSelection) {
      const cursor = Math.max(start, selectionStart - (lines.length - changed.length));
      this.area.setSelectionRange(cursor, cursor);
    }
  }

  #breakLine() {
    const line = this.#lineSoFar;
    const indent = line.slice(0, line.length - line.trimStart().length);
    const deeper = /[:{([]\s*$/.test(line) ? INDENT : "";
    const { selectionStart, selectionEnd } = this.area;
    this.root.scrollLeft = 0;
    // Spaces that are left at the end of a line would cost points for style.
    const start = selectionStart - (line.length - line.trimEnd().length);
    this.#edit(start, selectionEnd, `\n${indent}${deeper}`, "end");
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {string} text
   * @param {SelectionMode} selection
   */
  #edit(start, end, text, selection) {
    this.#noteSelection();
    this.area.setRangeText(text, start, end, selection);
    this.lastTyped = 0;
    this.#takeTyping();
  }
}
