// The controls for the selected layer.
import { Color } from 'overpaint';
import { blendOf, keysOfBlend, OPERATORS, PASS_THROUGH } from './choices.js';
import { isGroup, siblingsOf } from './tree.js';

const FLAGS = ['clip', 'tile', 'unbounded'];

export function connectInspector(form, editor) {
  const fields = form.elements;
  const colorError = form.querySelector('#color-error');
  const set = (keys, gesture) => editor.set(editor.selected, keys, gesture);
  /** Stands for one slide of the opacity, or for the typing of one colour. */
  let gesture = {};
  let typing = false;
  const endGesture = () => {
    gesture = {};
  };

  for (const [label, names] of Object.entries(OPERATORS)) {
    const group = Object.assign(document.createElement('optgroup'), { label });
    group.append(...names.map((name) => new Option(name, name)));
    fields.blend.append(group);
  }
  const passThrough = fields.blend.querySelector(`[value="${PASS_THROUGH}"]`);

  /** A colour shows as it is typed. Text that is no colour gives back the one from before. */
  function readColor() {
    const color = fields.color.value.trim();
    typing = true;
    try {
      Color.parse(color);
      colorError.textContent = '';
      set({ color }, gesture);
    } catch (error) {
      colorError.textContent = error.message;
      editor.cancel(gesture);
    }
    typing = false;
  }

  const on = (name, type, listener) => fields[name].addEventListener(type, listener);
  on('blend', 'input', () => set(keysOfBlend(fields.blend.value)));
  on('opacity', 'input', () => set({ opacity: fields.opacity.valueAsNumber }, gesture));
  on('opacity', 'change', endGesture);
  on('color', 'input', readColor);
  on('color', 'change', endGesture);
  on('color', 'beforeinput', ({ target }) => {
    if (target.selectionEnd - target.selectionStart === target.value.length) endGesture();
  });
  for (const name of FLAGS) on(name, 'input', () => set({ [name]: fields[name].checked }));
  on('raise', 'click', () => editor.reorder(editor.selected, 1));
  on('lower', 'click', () => editor.reorder(editor.selected, -1));
  on('delete', 'click', () => editor.remove(editor.selected));

  let shown = {};
  editor.watch(() => {
    const { page, selected } = editor;
    const layer = selected ?? {};
    const siblings = selected ? siblingsOf(page, selected) : [];
    const { opacity = 1 } = layer;
    fields.controls.disabled = !selected;
    fields.blend.value = blendOf(layer);
    passThrough.disabled = !isGroup(layer);
    fields.opacity.value = opacity;
    fields.percent.value = `${Math.round(opacity * 100)}%`;
    for (const name of FLAGS) fields[name].checked = Boolean(layer[name]);
    fields.tile.disabled = fields.unbounded.disabled = isGroup(layer);
    fields.clip.disabled = fields.lower.disabled = selected === siblings[0];
    fields.raise.disabled = selected === siblings.at(-1);
    fields.color.disabled = !layer.color;
    const before = shown;
    shown = { selected, color: layer.color };
    if (before.selected !== selected) endGesture();
    else if (typing || before.color === layer.color) return;
    fields.color.value = layer.color ?? '';
    colorError.textContent = '';
  });
}
