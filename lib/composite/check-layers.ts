// Validates the layers of a call, reading each of their keys once.
import { blurFilter, type LineFilter, pixelateFilter } from '../backend/filter.js';
import { Operator } from '../backend/operator.js';
import type { Surface } from '../backend/plan.js';
import { resolveColor } from '../color/color-like.js';
import { colorSurface } from '../image/color-surface.js';
import { toSurface } from '../image/surface.js';
import type { Size } from '../support/area.js';
import { checkBoolean, checkKeys, checkName } from '../support/check.js';
import { withCode } from '../support/errors.js';
import type { Image } from '../support/image.js';
import {
  checkBackdrop,
  checkBlend,
  checkBlur,
  checkCorners,
  checkDistance,
  checkGravity,
  checkMaskMode,
  checkMatrix,
  checkNesting,
  checkOffset,
  checkOpacity,
  checkRule,
  checkSide,
  misplacedKey,
  named,
  wrongSources,
} from './layer-keys.js';
import type { Placement } from './matrix.js';
import { placementOf } from './perspective.js';
import { DEFAULT_ANCHOR, place } from './placement.js';

const KEYS = /* @__PURE__ */ new Set([
  'image',
  'color',
  'layers',
  'width',
  'height',
  'blend',
  'opacity',
  'mask',
  'maskMode',
  'gravity',
  'margin',
  'left',
  'top',
  'transform',
  'corners',
  'blur',
  'backdrop',
  'filter',
  'tile',
  'unbounded',
  'clip',
  'isolate',
  'visible',
  'name',
]);

const IS_NEAREST = /* @__PURE__ */ new Map([
  ['bilinear', false],
  ['nearest', true],
]);

export interface ValidLayer extends Size {
  /** What errors call it. */
  readonly name: string;
  /** An image, a colour as one pixel, or a group's layers. */
  readonly source: Surface | ValidLayer[];
  readonly mask: Surface | undefined;
  readonly operator: Operator;
  readonly opacity: number;
  /** Where its top left corner lies in its parent, unless there is a matrix. */
  readonly left: number;
  readonly top: number;
  readonly matrix: Placement | undefined;
  readonly blur: number;
  readonly backdrop: LineFilter | undefined;
  readonly nearest: boolean;
  readonly tiled: boolean;
  readonly unbounded: boolean;
  readonly isolated: boolean;
  readonly visible: boolean;
  readonly clip: boolean;
  /** The layers that are clipped to this one. */
  clipped: ValidLayer[] | undefined;
}

/** The layers that are visible, with each clipped one under its base's `clipped`. */
export function checkLayers(layers: unknown, target: Surface): ValidLayer[] {
  const many = Array.isArray(layers);
  return new LayerChecker(target, many).list(many ? 'layers' : 'layer', layers, target, 0);
}

class LayerChecker {
  readonly #target: Surface;
  // Many layers often show one image or colour, which is then validated once.
  readonly #images: Map<unknown, Surface> | undefined;
  #colors: Map<unknown, Surface> | undefined;

  constructor(target: Surface, many: boolean) {
    this.#target = target;
    this.#images = many ? new Map() : undefined;
  }

  /** `extent` is the size of what the layers are drawn on, inside `depth` groups. */
  list(path: string, layers: unknown, extent: Size, depth: number): ValidLayer[] {
    const many = Array.isArray(layers);
    const shown: ValidLayer[] = [];
    let base: ValidLayer | undefined;
    for (let i = 0; i < (many ? layers.length : 1); i++) {
      const layer = many
        ? this.#layer(`${path}[${i}]`, layers[i], extent, depth)
        : this.#layer(path, layers, extent, depth);
      if (!layer.clip) {
        base = layer;
        if (layer.visible) shown.push(layer);
      } else if (!base) {
        throw misplacedKey(`${layer.name}.clip`, 'above a layer without clip, which is its base');
      } else if (layer.visible) {
        base.clipped ??= [];
        base.clipped.push(layer);
      }
    }
    return shown;
  }

  #layer(path: string, value: unknown, extent: Size, depth: number): ValidLayer {
    if (ArrayBuffer.isView((value as Image | undefined)?.data)) {
      const message = `${path} must be a layer, but is an image; write { image }`;
      throw withCode(new TypeError(message), 'ERR_LAYER_SOURCE');
    }
    const name = named(path, (value as { name?: unknown } | undefined)?.name);
    const layer = checkKeys(name, value, KEYS);
    const { image, color, layers, width: across, height: down, mask, maskMode } = layer;
    const { blend, opacity, gravity, margin, left, top, transform, filter } = layer;
    const { corners, blur, backdrop, tile, unbounded, clip, isolate, visible } = layer;
    const sources = +(image !== undefined) + +(color !== undefined) + +(layers !== undefined);
    const blank = sources === 0 && backdrop !== undefined;
    if (sources !== 1 && !blank) throw wrongSources(name, { image, color, layers });
    let source: Surface | undefined;
    if (image !== undefined) source = this.#image(name, 'image', image);
    else if (color !== undefined) source = this.#color(name, color);
    else if (blank) source = this.#color(name, 'transparent');
    const stencil = mask === undefined ? undefined : this.#image(name, 'mask', mask);
    let { width, height } = image === undefined ? (stencil ?? extent) : (source as Surface);
    if (across !== undefined || down !== undefined) {
      if (image !== undefined) {
        const condition = 'to a colour or a group; resizeImage of overpaint/io scales an image';
        throw misplacedKey(`${name}.${across === undefined ? 'height' : 'width'}`, condition);
      }
      if (across !== undefined) width = checkSide(`${name}.width`, across);
      if (down !== undefined) height = checkSide(`${name}.height`, down);
    }
    if (stencil && (stencil.width !== width || stencil.height !== height)) {
      const message = `${name}.mask must be ${width}×${height} like its ${image ? 'image' : 'layer'}, but is ${stencil.width}×${stencil.height}`;
      throw withCode(new RangeError(message), 'ERR_MASK_SIZE');
    }

    let operator: Operator = Operator.sourceOver;
    let strength = opacity === undefined ? 1 : checkOpacity(`${name}.opacity`, opacity);
    if (blend !== undefined) {
      const rule = checkRule(`${name}.blend`, blend);
      operator = rule ? rule.operator : checkBlend(`${name}.blend`, blend);
      strength *= rule?.alpha ?? 1;
    }

    const anchor =
      gravity === undefined ? DEFAULT_ANCHOR : checkGravity(`${name}.gravity`, gravity);
    const inset = margin === undefined ? 0 : checkDistance(`${name}.margin`, margin);
    let originX = place(anchor.x, extent.width, width, inset);
    let originY = place(anchor.y, extent.height, height, inset);
    if (left !== undefined) originX += checkOffset(`${name}.left`, left);
    if (top !== undefined) originY += checkOffset(`${name}.top`, top);
    let matrix: Placement | undefined;
    if (corners !== undefined) {
      const others = { gravity, margin, left, top, transform };
      refuseAny(name, others, 'without corners, which place the layer');
      matrix = placementOf(checkCorners(`${name}.corners`, corners), { width, height });
    } else if (transform !== undefined) {
      refuseAny(name, { gravity, margin, left, top }, 'without transform, which places the layer');
      matrix = checkMatrix(`${name}.transform`, transform);
    }

    const tiled = tile !== undefined && checkBoolean(`${name}.tile`, tile);
    const isolated = isolate === undefined || checkBoolean(`${name}.isolate`, isolate);
    if (source && isolate !== undefined) throw misplacedKey(`${name}.isolate`, 'to a group');
    if (!isolated) refuseAny(name, { blend, tile: tiled || undefined }, 'to an isolated group');
    if (!source) checkNesting(name, depth);
    return {
      name,
      width,
      height,
      mask: maskMode === undefined ? stencil : inMode(name, stencil, maskMode),
      operator: blank ? Operator.destination : operator,
      opacity: strength,
      left: originX,
      top: originY,
      matrix,
      blur: blur === undefined ? 0 : checkBlur(`${name}.blur`, blur),
      backdrop: backdrop === undefined ? undefined : filterOf(`${name}.backdrop`, backdrop),
      nearest: filter !== undefined && checkName(`${name}.filter`, filter, IS_NEAREST),
      tiled,
      unbounded: unbounded !== undefined && checkBoolean(`${name}.unbounded`, unbounded),
      isolated,
      visible: visible === undefined || checkBoolean(`${name}.visible`, visible),
      clip: clip !== undefined && checkBoolean(`${name}.clip`, clip),
      clipped: undefined,
      source: source ?? this.list(`${name}.layers`, layers, { width, height }, depth + 1),
    };
  }

  #image(name: string, key: string, image: unknown): Surface {
    let surface = this.#images?.get(image);
    if (!surface) {
      surface = toSurface(`${name}.${key}`, image);
      this.#images?.set(image, surface);
    }
    return surface;
  }

  #color(name: string, color: unknown): Surface {
    this.#colors ??= new Map();
    let surface = this.#colors.get(color);
    if (!surface) {
      surface = colorSurface(resolveColor(`${name}.color`, color), this.#target);
      this.#colors.set(color, surface);
    }
    return surface;
  }
}

function refuseAny(name: string, keys: Record<string, unknown>, condition: string): void {
  for (const key in keys) {
    if (keys[key] !== undefined) throw misplacedKey(`${name}.${key}`, condition);
  }
}

/** An image without alpha is opaque, so its alpha masks nothing and its luminance is its grey. */
function inMode(name: string, mask: Surface | undefined, value: unknown): Surface | undefined {
  const mode = checkMaskMode(`${name}.maskMode`, value);
  if (!mask || mask.channels.a < 0) return mode === 'alpha' ? undefined : mask;
  return mode === 'alpha' ? mask : { ...mask, byLuminance: true };
}

/** A backdrop's filter, or nothing if it would change no pixel. */
function filterOf(name: string, backdrop: unknown): LineFilter | undefined {
  const { blur = 0, pixelate = 1 } = checkBackdrop(name, backdrop);
  return blur > 0 ? blurFilter(blur, true) : pixelate > 1 ? pixelateFilter(pixelate) : undefined;
}
