// Turns a Photoshop document into layers for `composite`. It imports nothing, so it runs in a
// browser too. Read the document with ag-psd's `readPsd(bytes, { useImageData: true })`.

// In these modes, Fill does not fade a layer. It moves its colours toward one that changes nothing.
const NEUTRAL = {
  'color-burn': '#fff',
  'linear-burn': '#fff',
  'color-dodge': '#000',
  'linear-dodge': '#000',
  difference: '#000',
  'linear-light': '#808080',
  'vivid-light': '#808080',
};

const CMYK = 4;

// Each makes a group of all that is below it, and groups nest only 32 deep.
const MOST_WRAPS = 16;

const UNKNOWN_MODES = ['dissolve', 'linear height', 'height', 'subtraction'];

/** What is not drawn as Photoshop draws it, and how to tell that a layer has it. */
const UNSUPPORTED = {
  'an adjustment': ({ adjustment }) => adjustment,
  'a layer style': ({ effects }) =>
    !effects?.disabled &&
    Object.values(effects ?? {})
      .flat()
      .some((effect) => effect?.enabled),
  'a blend mode that overpaint lacks': ({ blendMode }) => UNKNOWN_MODES.includes(blendMode),
  'Hard Mix with a Fill': ({ blendMode, fillOpacity }) =>
    blendMode === 'hard mix' && fillOpacity < 1,
  'a feathered mask': ({ mask }) => mask?.userMaskFeather || mask?.vectorMaskFeather,
  'a vector mask without pixels': ({ vectorMask, vectorFill, mask, imageData }) =>
    vectorMask && !vectorMask.disable && !mask?.fromVectorData && !(vectorFill && imageData),
  'a gradient or pattern without pixels': ({ vectorFill, imageData }) =>
    vectorFill && vectorFill.type !== 'color' && !imageData,
  'a knockout': ({ knockout }) => knockout,
  'an artboard': ({ artboard }) => artboard,
  'a channel restriction': (layer) => layer.channelBlendingRestrictions?.length > 0,
  'clipping that does not blend as a group': (layer) => layer.blendClippendElements === false,
  'a Blend If range': ({ blendingRanges }) =>
    [
      blendingRanges?.compositeGrayBlendSource,
      blendingRanges?.compositeGraphBlendDestinationRange,
      ...(blendingRanges?.ranges ?? []).flatMap(Object.values),
    ].some((range) => range && `${range}` !== '0,0,255,255'),
};

/**
 * The layers that draw `psd` on a transparent image of its size. `warn` gets a sentence for each
 * feature of a visible layer that is left out.
 */
export function layersOf(psd, warn = () => {}) {
  if (psd.colorMode === CMYK) {
    warn(
      'The document is CMYK. It is blended in RGB, so its colours differ from those in Photoshop.',
    );
  }
  if (!psd.children?.length) return psd.imageData ? [{ image: psd.imageData }] : [];
  return listOf(psd.children, { left: 0, top: 0, width: psd.width, height: psd.height }, warn);
}

/** `under` says what the layers are drawn on: `'nothing'`, `'something'` or `'opaque'` pixels. */
function listOf(children, page, warn, under = 'nothing') {
  const size = { width: page.width, height: page.height };
  const isWhole = under === 'nothing';
  let [layers, wraps] = [[], 0];
  for (const [base, ...clipped] of clippingStacks(children)) {
    const convert = (child, below) => ({
      ...layerOf(child, page, child.hidden ? () => {} : warn, below),
      name: child.name,
      visible: !child.hidden,
      clip: false,
    });
    const layer = convert(base, under);
    const above = clipped.map((child) => convert(child, 'opaque'));
    const isAlone = above.every(({ visible }) => !visible);

    if (!base.hidden && hasNeutralFill(base) && under === 'something') {
      if (isWhole && isAlone && wraps++ < MOST_WRAPS) {
        // Fill moves the colours where there is something below, and is alpha where there is not.
        const faded = { ...layerOf(base, page, () => {}, 'nothing'), blend: 'destination-over' };
        const below = { name: `Below ${base.name}`, layers, ...size };
        layers = [below, { ...layer, clip: true }, { ...faded, name: base.name }];
        continue;
      }
      warn(`The layer "${base.name}" has a Fill that is drawn wrongly where nothing is below it.`);
    }
    if (!base.hidden && !isAlone && blendsThrough(base)) {
      // As the base of `clip`, the group would be isolated. So a copy of it cuts each layer.
      const shape = { ...layer, isolate: true };
      const cut = ({ blend, ...each }) => {
        const inside = {
          ...each,
          isolate: each.layers && true,
          blend: 'source-in',
          unbounded: true,
        };
        return { name: each.name, visible: each.visible, layers: [shape, inside], ...size, blend };
      };
      layers.push(layer, ...above.map(cut));
    } else {
      layers.push(layer, ...above.map((each) => ({ ...each, clip: true })));
    }
    if (!base.hidden && under !== 'opaque') under = coversPage(base, page) ? 'opaque' : 'something';
  }
  return layers;
}

/** Each layer, with those that are clipped to it. */
function clippingStacks(children) {
  const stacks = [];
  for (const child of children) {
    if (child.clipping && stacks.length > 0 && !stacks.at(-1)[0].clipping)
      stacks.at(-1).push(child);
    else stacks.push([child]);
  }
  return stacks;
}

function hasNeutralFill({ blendMode = 'normal', fillOpacity = 1 }) {
  return fillOpacity < 1 && blendMode.replace(' ', '-') in NEUTRAL;
}

/** Whether a group has a layer that blends with what lies below the group. */
function blendsThrough({ blendMode, children = [] }) {
  const blends = (child) => !['normal', 'pass through', undefined].includes(child.blendMode);
  const shown = children.filter(({ hidden }) => !hidden);
  return (
    blendMode === 'pass through' && shown.some((child) => blends(child) || blendsThrough(child))
  );
}

function coversPage(layer, page) {
  const { imageData: image, mask, left = 0, top = 0, opacity = 1, fillOpacity = 1 } = layer;
  if (!image || mask || opacity * fillOpacity < 1 || left > 0 || top > 0) return false;
  const { data, width, height } = image;
  if (left + width < page.width || top + height < page.height) return false;
  const opaque = { 1: 255, 2: 65535, 4: 1 }[data.BYTES_PER_ELEMENT];
  for (let i = 3; i < data.length; i += 4) if (data[i] < opaque) return false;
  return true;
}

function layerOf(layer, page, warn, under) {
  for (const [feature, has] of Object.entries(UNSUPPORTED)) {
    if (has(layer)) warn(`The layer "${layer.name}" has ${feature}, which is not drawn.`);
  }
  const {
    blendMode = 'normal',
    opacity = 1,
    fillOpacity = 1,
    imageData,
    left = 0,
    top = 0,
  } = layer;
  const box = imageData ? { left, top, width: imageData.width, height: imageData.height } : page;
  const content = contentOf(layer, page, warn, blendMode === 'pass through' ? under : 'nothing');
  const keys = { left: box.left, top: box.top, mask: maskOf(layer, box) };
  if (blendMode === 'pass through' && layer.children) {
    return { ...content, ...keys, isolate: false, opacity: opacity * fillOpacity };
  }
  const plain = blendMode === 'pass through' || UNKNOWN_MODES.includes(blendMode);
  const blend = plain ? 'normal' : blendMode.replace(' ', '-');
  if (!hasNeutralFill(layer) || under === 'nothing') {
    return { ...content, ...keys, blend, opacity: opacity * fillOpacity };
  }
  const layers = [content, { color: NEUTRAL[blend], opacity: 1 - fillOpacity, clip: true }];
  return { layers, width: box.width, height: box.height, ...keys, blend, opacity };
}

function contentOf({ children, imageData, vectorFill, vectorMask }, page, warn, under) {
  if (imageData) return { image: imageData };
  const size = { width: page.width, height: page.height };
  const { r, g, b } = vectorFill?.color ?? {};
  if (r !== undefined && !vectorMask?.paths.length)
    return { color: `rgb(${r} ${g} ${b})`, ...size };
  // An empty layer stays, because it hides those that are clipped to it.
  return { layers: listOf(children ?? [], page, warn, under), ...size };
}

/** A mask has bounds of its own, and a default level outside them. This one has the layer's. */
function maskOf({ mask, realMask, vectorFill, imageData }, box) {
  // A shape's pixels are cut to its outline already.
  const isDrawn = (each) => each.fromVectorData && vectorFill && imageData;
  const masks = [mask, realMask].filter((each) => each && !each.disabled && !isDrawn(each));
  if (masks.length === 0) return undefined;
  const { width, height } = box;
  const data = new Uint8ClampedArray(width * height).fill(255);
  for (const each of masks) {
    const { defaultColor = 0, left = 0, top = 0, imageData: pixels } = each;
    const density = (each.fromVectorData ? mask.vectorMaskDensity : mask.userMaskDensity) ?? 1;
    const toByte = { 1: 1, 2: 1 / 257, 4: 255 }[pixels?.data.BYTES_PER_ELEMENT];
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const [u, v] = [box.left + x - left, box.top + y - top];
        const inside = pixels && u >= 0 && v >= 0 && u < pixels.width && v < pixels.height;
        const level = inside ? pixels.data[4 * (v * pixels.width + u)] * toByte : defaultColor;
        data[y * width + x] = Math.min(data[y * width + x], 255 - density * (255 - level));
      }
    }
  }
  return { data, width, height, layout: 'gray' };
}
