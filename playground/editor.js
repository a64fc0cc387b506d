import { fitted, matrixOf, toTransform } from './geometry.js';
import { snapshot } from './history.js';
import { baseOf, outerMatrix, partsOf, reachOf, siblingsOf, sizeOf } from './tree.js';

const MOST_STEPS = 200;

/** The page, the selected layer, and every edit. Each edit tells the painter what it changed. */
export class Editor {
  page;
  selected;
  /** Whether the page has changed since it was opened. */
  edited = false;
  #past = [];
  #future = [];
  /** Edits in a row that name the same gesture are undone together. */
  #gesture;
  #painter;
  #watchers = [];

  constructor(painter) {
    this.#painter = painter;
  }

  /** Calls `watcher` after each edit and each change of selection. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  open(page, selected) {
    const before = this.page && this.#state();
    this.#restore({ restore: () => page, selected, edited: false });
    if (before) this.#remember(before);
    this.#notify();
  }

  select(layer) {
    this.selected = layer;
    this.#notify();
  }

  undo() {
    if (!this.canUndo) return;
    this.#future.push(this.#state());
    this.#restore(this.#past.pop());
  }

  redo() {
    if (!this.canRedo) return;
    this.#past.push(this.#state());
    this.#restore(this.#future.pop());
  }

  /** Takes back what `gesture` has done, if it is still going on. */
  cancel(gesture) {
    if (gesture === this.#gesture) this.#restore(this.#past.pop());
  }

  /** Puts a layer on top, in the middle. The first picture gives the page its size. */
  add(layer) {
    this.#beginEdit();
    if (layer.image && this.page.layers.every(({ color }) => color)) this.#resize(sizeOf(layer));
    layer.transform = toTransform(fitted(sizeOf(layer), this.page));
    this.page.layers.push(layer);
    this.#painter.invalidate(reachOf(this.page, layer));
    this.select(layer);
  }

  /** Sets keys of a layer. Clipping binds it to its base, so that is repainted with it. */
  set(layer, keys, gesture) {
    this.#beginEdit(gesture);
    const invalidate = () => {
      for (const each of [layer, baseOf(this.page, layer)]) {
        this.#painter.invalidate(reachOf(this.page, each));
      }
    };
    invalidate();
    Object.assign(layer, keys);
    invalidate();
    this.#notify();
  }

  /**
   * Returns a function that puts `layer` where a matrix, in the page's space, takes it from where it
   * is now. A gesture calls that again and again, so rounding does not add up.
   */
  grab(layer) {
    const starts = partsOf(layer).map((part) => [part, matrixOf(part)]);
    return (matrix) => {
      this.#beginEdit(starts);
      for (const [part, start] of starts) {
        const outer = outerMatrix(this.page, part);
        this.#painter.invalidate(reachOf(this.page, part));
        part.transform = toTransform(
          outer.inverse().multiply(matrix).multiply(outer).multiply(start),
        );
        this.#painter.invalidate(reachOf(this.page, part));
      }
      this.#notify();
    };
  }

  /** Moves a layer up or down among its siblings. */
  reorder(layer, steps) {
    this.#beginEdit();
    const siblings = siblingsOf(this.page, layer);
    const index = siblings.indexOf(layer);
    siblings.splice(index + steps, 0, ...siblings.splice(index, 1));
    // The lowest layer has nothing to be clipped to.
    siblings[0].clip = false;
    this.#painter.invalidate();
    this.#notify();
  }

  /** Deletes a layer, and releases those that were clipped to it. */
  remove(layer) {
    this.#beginEdit();
    const siblings = siblingsOf(this.page, layer);
    const index = siblings.indexOf(layer);
    for (const each of siblings.filter((each) => baseOf(this.page, each) === layer)) {
      each.clip = false;
    }
    siblings.splice(index, 1);
    this.#painter.invalidate();
    this.select(siblings[Math.max(index - 1, 0)]);
  }

  /** For a page of colours, which keep their shares of it. */
  #resize(size) {
    const [across, down] = [size.width / this.page.width, size.height / this.page.height];
    const layers = this.page.layers;
    const page = { ...size, layers };
    this.#painter.show(page);
    this.page = page;
    for (const layer of layers) {
      const [a, b, c, d, e, f] = layer.transform;
      layer.transform = [a, b, c, d, Math.round(e * across), Math.round(f * down)];
      layer.width = Math.ceil(layer.width * across);
      layer.height = Math.ceil(layer.height * down);
    }
  }

  #beginEdit(gesture = {}) {
    if (gesture !== this.#gesture) this.#remember(this.#state());
    this.#gesture = gesture;
    this.edited = true;
  }

  #state() {
    return { restore: snapshot(this.page), selected: this.selected, edited: this.edited };
  }

  #remember(state) {
    this.#past = [...this.#past, state].slice(-MOST_STEPS);
    this.#future = [];
  }

  #restore({ restore, selected, edited }) {
    const page = restore();
    if (page === this.page) this.#painter.invalidate();
    else this.#painter.show(page);
    this.page = page;
    this.edited = edited;
    this.#gesture = undefined;
    this.select(selected);
  }

  #notify() {
    for (const watcher of this.#watchers) watcher();
  }
}
