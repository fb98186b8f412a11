// The lines that a marker has selected in the student's source.

/** @typedef {{ file: string, first_line: string, last_line: string }} Passage */

export class Lines {
  /** The position of the cursor among all the page's lines, or -1 if nothing is selected. */
  #cursor = -1;
  /** The other end of the selection. */
  #anchor = -1;
  /** Where the cursor was before the selection was cleared. */
  #resting = 0;

  get #all() {
    return [...document.querySelectorAll("#source .source pre")];
  }

  /** @returns {Passage} Its fields are empty if nothing is selected. */
  get passage() {
    const all = this.#all;
    const first = all[Math.min(this.#cursor, this.#anchor)];
    const last = all[Math.max(this.#cursor, this.#anchor)];
    if (!first || !last) return { file: "", first_line: "", last_line: "" };
    return { file: fileOf(first), first_line: numberOf(first), last_line: numberOf(last) };
  }

  /**
   * @param {1 | -1} step
   * @param {boolean} isExtending
   */
  move(step, isExtending) {
    const all = this.#all;
    const current = all[this.#cursor < 0 ? this.#resting : this.#cursor];
    // After scrolling away from the cursor, go on from what is in view.
    const inView = current && !isInView(current) && !isExtending ? all.findIndex(isInView) : -1;
    if (inView >= 0) this.#select(inView, false);
    else this.#select(this.#cursor < 0 ? this.#resting : this.#cursor + step, isExtending);
  }

  /**
   * Moves to the next line that follows an empty one, or that starts a file.
   * @param {1 | -1} step
   */
  moveByBlock(step) {
    this.#seek(step, (line, above) => startsFile(line, above) || (!isEmpty(line) && isEmpty(above)));
  }

  /** @param {1 | -1} step */
  moveByFile(step) {
    this.#seek(step, startsFile);
  }

  /**
   * @param {Element} line
   * @param {boolean} isExtending
   */
  choose(line, isExtending) {
    this.#select(this.#all.indexOf(line), isExtending);
  }

  clear() {
    this.#resting = Math.max(this.#cursor, 0);
    this.#cursor = this.#anchor = -1;
    this.paint();
  }

  /** Shows the selection, which must be done again whenever the page's lines are replaced. */
  paint() {
    const [first, last] = [Math.min(this.#cursor, this.#anchor), Math.max(this.#cursor, this.#anchor)];
    this.#all.forEach((line, position) => line.classList.toggle("selected", first <= position && position <= last));
  }

  /**
   * @param {1 | -1} step
   * @param {(line: Element, above: Element | undefined) => boolean} isWanted
   */
  #seek(step, isWanted) {
    const all = this.#all;
    let position = (this.#cursor < 0 ? this.#resting : this.#cursor) + step;
    while (all[position] && !isWanted(all[position], all[position - 1])) position += step;
    this.#select(position, false);
  }

  /**
   * A selection stays within one file.
   * @param {number} position
   * @param {boolean} isExtending
   */
  #select(position, isExtending) {
    const all = this.#all;
    const [line, anchor] = [all[position], all[this.#anchor]];
    if (!line || (isExtending && anchor && fileOf(anchor) !== fileOf(line))) return;
    this.#cursor = position;
    if (!isExtending || !anchor) this.#anchor = position;
    this.paint();
    line.scrollIntoView({ block: "nearest" });
  }
}

/** @param {Element} line */
function isInView(line) {
  const { top, bottom } = line.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** @param {Element} line */
function fileOf(line) {
  return line.closest("section")?.dataset.file ?? "";
}

/** @param {Element} line Its id is such as `f0-12`. */
function numberOf(line) {
  return line.id.slice(line.id.indexOf("-") + 1);
}

/** @param {Element | undefined} line */
function isEmpty(line) {
  return !line?.textContent?.trim();
}

/**
 * @param {Element} line
 * @param {Element | undefined} above
 */
function startsFile(line, above) {
  return !above || fileOf(above) !== fileOf(line);
}
