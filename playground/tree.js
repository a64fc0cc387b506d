// A page is `{ width, height, layers }`. Its layers are what `composite` takes, with nothing added.
// Each has a `name`, and is placed by its `transform` alone.
import { composite, createImage } from 'overpaint';
import { boundsOf, cornersOf, matrixOf, shift, toTransform } from './geometry.js';

export const sizeOf = (layer) => {
  const { width, height } = layer.image ?? layer;
  return { width, height };
};

/** A PSD layer with a Fill becomes a group of nameless parts, and is edited as one layer. */
export const isGroup = (layer) => Boolean(layer.layers?.every((child) => 'name' in child));

/** The groups around `layer`, the outermost first. */
export function groupsAround(parent, layer) {
  if (parent.layers.includes(layer)) return [];
  for (const group of parent.layers.filter(isGroup)) {
    const inner = groupsAround(group, layer);
    if (inner) return [group, ...inner];
  }
  return undefined;
}

export const siblingsOf = (page, layer) => (groupsAround(page, layer).at(-1) ?? page).layers;

/** The layer that `layer` is clipped to, or else itself. */
export function baseOf(page, layer) {
  const siblings = siblingsOf(page, layer);
  return siblings.slice(0, siblings.indexOf(layer) + 1).findLast(({ clip }) => !clip);
}

/** From the space in which `layer` is placed to the page. */
export const outerMatrix = (page, layer) =>
  groupsAround(page, layer).reduce((all, group) => all.multiply(matrixOf(group)), new DOMMatrix());

const pageMatrix = (page, layer) => outerMatrix(page, layer).multiply(matrixOf(layer));

/**
 * The layers whose transforms move `layer`. A group cuts off what leaves its rectangle, so it stays
 * where it is and its layers move, unless it has a mask to take along.
 */
export const partsOf = (layer) =>
  isGroup(layer) && !layer.mask ? layer.layers.flatMap(partsOf) : [layer];

/** The corners of the frame that shows `layer` as selected. An empty group has none. */
export function frameOf(page, layer) {
  if (!isGroup(layer)) return cornersOf(sizeOf(layer), pageMatrix(page, layer));
  const points = layer.layers.flatMap((child) => frameOf(page, child));
  return points.length > 0 ? cornersOf(boundsOf(points)) : [];
}

/** A rectangle that holds every pixel of the page that `layer` can change. */
export function reachOf(page, layer) {
  if (layer.tile || layer.unbounded) return { left: 0, top: 0, ...sizeOf(page) };
  // A transformed group is sampled as a whole, which spreads a change beyond the layer's corners.
  const outermost = groupsAround(page, layer).find((group) => !matrixOf(group).isIdentity) ?? layer;
  return boundsOf(cornersOf(sizeOf(outermost), matrixOf(outermost)));
}

/** A new image with the layer's own pixels, placed by `matrix`. */
export function drawAlone(layer, matrix, { width, height }) {
  const plain = { blend: 'normal', opacity: 1, clip: false, visible: true };
  const transform = toTransform(matrix);
  return composite(createImage(width, height), { ...layer, ...plain, transform });
}

/** Whether `layer` is visible and has paint at `point`. */
function covers(page, layer, point) {
  if (layer.visible === false) return false;
  if (layer.clip && !covers(page, baseOf(page, layer), point)) return false;
  if (isGroup(layer)) return layer.layers.some((child) => covers(page, child, point));
  const matrix = shift(0.5 - point.x, 0.5 - point.y).multiply(pageMatrix(page, layer));
  return drawAlone(layer, matrix, { width: 1, height: 1 }).data[3] > 0;
}

/** The highest layer with paint at `point`. A clipped layer counts as paint on its base. */
export function layerAt(page, point, parent = page) {
  const layer = parent.layers.findLast((each) => !each.clip && covers(page, each, point));
  return layer && isGroup(layer) ? layerAt(page, point, layer) : layer;
}
