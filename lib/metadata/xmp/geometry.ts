// The XMP properties that count or place pixels, after the picture is turned, scaled, cropped or padded.
import type { Placement, Selection } from '../types.js';
import { NAMESPACES, type Name, nameOf, node, someNode, type XmpNode } from './tree.js';

// Faces and other areas, which are placed on the pixels as stored.
const AREAS = /:(?:Regions|RegionInfo|ImageRegion|SubjectArea|SubjectLocation)$/;
const IN_PIXELS = /^exif:(?:Subject(?:Area|Location)|FocalPlane\w+)$/;

// A panorama's names for the picture's length, its start in the whole sphere, and the sphere's length.
const ACROSS: readonly Name[] = [
  'GPano:CroppedAreaImageWidthPixels',
  'GPano:CroppedAreaLeftPixels',
  'GPano:FullPanoWidthPixels',
];
const DOWN: readonly Name[] = [
  'GPano:CroppedAreaImageHeightPixels',
  'GPano:CroppedAreaTopPixels',
  'GPano:FullPanoHeightPixels',
];
// The part that had no gaps when it was stitched, which no viewer needs.
const STITCHING = /^GPano:LargestValidInteriorRect/;

/** `was` is the input's orientation. */
export function withGeometry(
  properties: readonly XmpNode[],
  selection: Selection,
  was: number,
): readonly XmpNode[] {
  const { orientation, placement, width, height } = selection;
  if (!placement && was === orientation) return properties;
  const reframed =
    placement !== undefined &&
    (placement.left !== 0 ||
      placement.top !== 0 ||
      placement.width !== width ||
      placement.height !== height);
  const kept = properties.flatMap((each) => {
    const name = nameOf(each);
    if (placement && (IN_PIXELS.test(name) || STITCHING.test(name))) return [];
    if (!AREAS.test(name)) return each;
    // Areas that are given as fractions of the picture outlast scaling.
    const stale = was !== orientation || reframed || someNode(each, isPixelUnit);
    return stale ? [] : withDimensions(each, selection);
  });
  return placement ? withPanorama(kept, selection, placement, reframed) : kept;
}

function isPixelUnit({ uri, local, text }: XmpNode): boolean {
  return text === 'pixel' && (local === 'rbUnit' || uri.endsWith('/sType/Area#'));
}

/** A list of faces states the size that it is for, and readers distrust it at any other. */
function withDimensions(each: XmpNode, size: Selection): XmpNode {
  if (each.uri.endsWith('/sType/Dimensions#') && (each.local === 'w' || each.local === 'h')) {
    return { ...each, text: `${each.local === 'w' ? size.width : size.height}` };
  }
  const inner = (nodes: readonly XmpNode[]) => nodes.map((one) => withDimensions(one, size));
  return { ...each, attributes: inner(each.attributes), children: inner(each.children) };
}

function withPanorama(
  properties: readonly XmpNode[],
  { width, height }: Selection,
  placement: Placement,
  reframed: boolean,
): readonly XmpNode[] {
  const isPanorama = ({ uri }: XmpNode): boolean => uri === NAMESPACES.GPano;
  const nonBlank = new Map(properties.filter(isPanorama).map((each) => [nameOf(each), each.text]));
  const sizes: readonly string[] = [...ACROSS, ...DOWN];
  // With no sizes, the picture is the whole sphere at any scale.
  if (nonBlank.size === 0 || (!reframed && !sizes.some((name) => nonBlank.has(name))))
    return properties;

  const axis = (names: readonly Name[], offset: number, scaled: number, length: number) => {
    const [own, start, whole] = names.map((name) => Number(nonBlank.get(name)) || undefined);
    const scale = scaled / (own ?? whole ?? scaled);
    const full = Math.round((whole ?? own ?? scaled) * scale);
    const from = Math.round((start ?? 0) * scale) - offset;
    // Rounding twice may leave the picture one pixel over the end.
    return [length, from > 0 && from + length === full + 1 ? from - 1 : from, full];
  };
  const across = axis(ACROSS, placement.left, placement.width, width);
  const down = axis(DOWN, placement.top, placement.height, height);
  // A sphere wraps round from side to side, but a border may reach past its poles or overlap itself.
  if (across[1] < 0) across[1] += across[2];
  const hasPoles = nonBlank.get('GPano:ProjectionType') !== 'cylindrical';
  const padded = placement.width < width || placement.height < height;
  const spills = width > across[2] || (hasPoles && (down[1] < 0 || down[1] + height > down[2]));
  const values = [...across, ...down];
  if ((padded && spills) || !values.every(Number.isFinite)) {
    return properties.filter((each) => !isPanorama(each));
  }
  return [
    ...properties.filter((each) => !sizes.includes(nameOf(each))),
    ...values.map((value, i) => node(sizes[i] as Name, `${value}`)),
  ];
}
