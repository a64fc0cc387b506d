import { toImageData } from 'overpaint';
import { blendOf } from './choices.js';
import { fitted } from './geometry.js';
import { drawAlone, isGroup, sizeOf } from './tree.js';

/** The layers with their depths, the highest first, and each group above its own. */
const listed = (parent, depth = 0) =>
  parent.layers
    .toReversed()
    .flatMap((layer) => [[layer, depth], ...(isGroup(layer) ? listed(layer, depth + 1) : [])]);

function drawThumbnail(canvas, layer) {
  const pixels = drawAlone({ ...layer, tile: false }, fitted(sizeOf(layer), canvas), canvas);
  canvas.getContext('2d').putImageData(toImageData(pixels), 0, 0);
}

function summaryOf(layer) {
  const { opacity = 1, mask, clip } = layer;
  const parts = [blendOf(layer), opacity < 1 && `${Math.round(opacity * 100)}%`];
  return [...parts, mask && 'masked', clip && 'clipped'].filter(Boolean).join(' · ');
}

export function connectList(list, template, editor) {
  const rows = new WeakMap();

  /** A row lasts as long as its layer, so that it keeps the focus and its thumbnail. */
  function createRow(layer, depth) {
    const item = template.content.firstElementChild.cloneNode(true);
    const [eye, button, thumbnail, name, summary] = ['input', 'button', 'canvas', 'b', 'small'].map(
      (tag) => item.querySelector(tag),
    );
    item.style.setProperty('--depth', depth);
    item.classList.toggle('group', isGroup(layer));
    name.textContent = layer.name;
    button.title = layer.name;
    eye.ariaLabel = `Show ${layer.name}`;
    eye.addEventListener('change', () => editor.set(layer, { visible: eye.checked }));
    button.addEventListener('click', () => editor.select(layer));
    if (!isGroup(layer)) drawThumbnail(thumbnail, layer);
    let { color } = layer;

    function update() {
      if (color !== layer.color) drawThumbnail(thumbnail, layer);
      color = layer.color;
      eye.checked = layer.visible !== false;
      button.ariaPressed = String(layer === editor.selected);
      item.classList.toggle('clipped', Boolean(layer.clip));
      summary.textContent = summaryOf(layer);
      return item;
    }
    return update;
  }

  let shown;
  editor.watch(() => {
    const items = listed(editor.page).map(([layer, depth]) => {
      if (!rows.has(layer)) rows.set(layer, createRow(layer, depth));
      return rows.get(layer)();
    });
    const { children } = list;
    if (items.length !== children.length || items.some((item, at) => item !== children[at])) {
      list.replaceChildren(...items);
    }
    if (shown === editor.selected) return;
    shown = editor.selected;
    // Only the list scrolls. On a phone, scrolling the page would take the picture from the finger.
    const item = list.querySelector('[aria-pressed="true"]')?.parentElement;
    if (!item) return;
    const lowest = item.offsetTop + item.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), item.offsetTop);
  });
}
