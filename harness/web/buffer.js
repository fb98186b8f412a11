// One file's text in the editor, with its colours, its cursor and its history.

const STEPS_KEPT = 300;

/** @typedef {[className: string, length: number][]} Colours */
/** @typedef {{ text: string, start: number, end: number }} Step */

/** A browser has one history for a whole page, so its own undo would mix up the files. */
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
    this.scroll = { left: 0, top: 0 };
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
    const { before, after } = commonEnds(old, text);
    const head = slice(this.colours, 0, before);
    /** @type {Colours[number]} */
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
  /** @type {Colours} */
  const kept = [];
  let position = 0;
  for (const [className, length] of colours) {
    const overlap = Math.min(to, position + length) - Math.max(from, position);
    if (overlap > 0) kept.push([className, overlap]);
    position += length;
  }
  return kept;
}

/**
 * How many items two sequences share at their start, and how many others at their end.
 * @param {string | string[]} first
 * @param {string | string[]} second
 */
export function commonEnds(first, second) {
  const shorter = Math.min(first.length, second.length);
  let before = 0;
  while (before < shorter && first[before] === second[before]) before++;
  let after = 0;
  while (after < shorter - before && first.at(-1 - after) === second.at(-1 - after)) after++;
  return { before, after };
}
