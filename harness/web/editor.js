// A text area with line numbers, colours, keys that indent, and undo.

const INDENT = "    ";
/** Typing with no longer pause than this is undone in one step. */
const PAUSE_MS = 700;
const STEPS_KEPT = 300;

/** @typedef {[className: string, length: number][]} Colours */
/** @typedef {{ text: string, start: number, end: number }} Step */

/**
 * One file's text, with its colours and its history. A browser has one history for a whole page, so
 * its own undo would mix up the files.
 */
export class Buffer {
  /**
   * @param {string} text
   * @param {Colours} colours
   */
  constructor(text, colours) {
    this.text = text;
    this.colours = colours;
    this.start = 0;
    this.end = 0;
    /** @type {Step[]} */
    this.past = [];
    /** @type {Step[]} */
    this.future = [];
  }

  /** @returns {Step} */
  get step() {
    return { text: this.text, start: this.start, end: this.end };
  }

  /**
   * Changes the text as one step that can be undone.
   * @param {string} text
   */
  replace(text) {
    this.past.push(this.step);
    this.past.splice(0, this.past.length - STEPS_KEPT);
    this.future = [];
    this.setText(text);
  }

  /**
   * The server colours the text when it is saved. Until then, what is unchanged keeps its colour.
   * @param {string} text
   */
  setText(text) {
    const old = this.text;
    const shorter = Math.min(old.length, text.length);
    let before = 0;
    while (before < shorter && old[before] === text[before]) before++;
    let after = 0;
    while (after < shorter - before && old.at(-1 - after) === text.at(-1 - after)) after++;
    const head = slice(this.colours, 0, before);
    const typed = [head.at(-1)?.[0] ?? "", text.length - before - after];
    this.colours = [...head, typed, ...slice(this.colours, old.length - after, old.length)];
    this.text = text;
  }
}

/**
 * @param {Colours} colours
 * @param {number} from
 * @param {number} to
 * @returns {Colours}
 */
function slice(colours, from, to) {
  const kept = [];
  let position = 0;
  for (const [className, length] of colours) {
    const overlap = Math.min(to, position + length) - Math.max(from, position);
    if (overlap > 0) kept.push([className, overlap]);
    position += length;
  }
  return kept;
}

export class Editor {
  /**
   * @param {HTMLElement} root
   * @param {() => void} onEdit
   */
  constructor(root, onEdit) {
    this.root = root;
    this.area = root.querySelector("textarea");
    this.onEdit = onEdit;
    this.buffer = new Buffer("", []);
    this.lastTyped = 0;
    this.isTabFree = false;
    this.area.addEventListener("keydown", (event) => this.#press(event));
    this.area.addEventListener("beforeinput", (event) => this.#beforeInput(event));
    this.area.addEventListener("input", () => this.#takeTyping());
    this.area.addEventListener("blur", () => (this.isTabFree = false));
  }

  /**
   * @param {Buffer} buffer
   * @param {string} name
   * @param {boolean} isReadOnly
   */
  show(buffer, name, isReadOnly) {
    const isSame = buffer === this.buffer;
    this.#noteSelection();
    this.buffer = buffer;
    this.area.readOnly = isReadOnly;
    this.area.setAttribute("aria-label", name);
    this.lastTyped = 0;
    this.#showText();
    if (!isSame) this.#reveal();
  }

  /** @param {number} number From 1. */
  selectLine(number) {
    const lines = this.buffer.text.split("\n");
    const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
    this.area.focus({ preventScroll: true });
    this.area.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
    this.root.scrollIntoView({ block: "nearest" });
    this.root.scrollLeft = 0;
    this.#reveal();
  }

  paint() {
    const { text, colours } = this.buffer;
    const painted = document.createDocumentFragment();
    let position = 0;
    for (const [className, length] of colours) {
      const span = painted.appendChild(document.createElement("span"));
      span.className = className;
      span.textContent = text.slice(position, position + length);
      position += length;
    }
    painted.append(`${text.slice(position)}\n`);
    this.root.querySelector(".colours").replaceChildren(painted);
    const numbers = text.split("\n").map((_, index) => index + 1);
    this.root.querySelector(".numbers").textContent = numbers.join("\n");
    // Only the frame may scroll, or the two layers would come apart.
    this.area.scrollTo(0, 0);
  }

  #showText() {
    if (this.area.value !== this.buffer.text) this.area.value = this.buffer.text;
    this.area.setSelectionRange(this.buffer.start, this.buffer.end);
    this.paint();
  }

  /** Scrolls to the cursor's line, if it is out of sight. */
  #reveal() {
    const height = parseFloat(getComputedStyle(this.area).lineHeight);
    const top = this.area.value.slice(0, this.area.selectionStart).split("\n").length * height;
    const { scrollTop, clientHeight } = this.root;
    if (top - height < scrollTop || top > scrollTop + clientHeight + height) {
      this.root.scrollTop = top - clientHeight / 2;
    } else if (top + 2 * height > scrollTop + clientHeight) {
      this.root.scrollTop = top + 2 * height - clientHeight;
    }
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
    if (hasMoved || event.inputType.includes("From")) this.lastTyped = 0;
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
    const deeper = /[:{([]\s*$/.test(line) ? INDENT : "";
    const { selectionStart, selectionEnd } = this.area;
    // Spaces that are left at the end of a line would cost points for style.
    const start = selectionStart - (line.length - line.trimEnd().length);
    this.#edit(start, selectionEnd, `\n${line.match(/^[ \t]*/)[0]}${deeper}`, "end");
    this.root.scrollLeft = 0;
    this.#reveal();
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
