import { Color } from '../../color/color.js';
import type { Part } from '../../engine/addon.js';
import { codeOf, toError } from '../../engine/errors.js';
import { isoCurves, levelOfNoGain, xmpCurves } from '../../formats/jpeg/gain-map/curves.js';
import type { GainMap } from '../../formats/jpeg/gain-map/find.js';
import { mapSegments } from '../../formats/jpeg/gain-map/write.js';
import { readJpegHeader } from '../../formats/jpeg/header.js';
import { type PatchRequest, patchJpeg } from '../../formats/jpeg/patch-blocks.js';
import { swapsAxes } from '../../metadata/orientation.js';
import { gainMapLayers } from './layers.js';

// Every block of 64 pixels takes at least one bit.
const MOST_PIXELS_PER_BYTE = 512;
const FAULTS_OF_THE_MAP = ['ERR_DAMAGED_IMAGE', 'ERR_UNSUPPORTED_IMAGE'];

/**
 * Moves a gain map to no gain under the layers of its photo, and keeps its other blocks. A map
 * that cannot be patched gives a reason and no error, since the photo is whole without it.
 */
export async function patchGainMap(
  map: GainMap,
  photo: Omit<PatchRequest, 'segments'>,
  maxPixels: number,
): Promise<{ data: Part } | { reason: string }> {
  const file = { label: 'it', bytes: map.bytes };
  try {
    const header = readJpegHeader(file);
    const { width, height, components } = header.frame;
    if (width * height > MOST_PIXELS_PER_BYTE * map.bytes.length)
      return { reason: 'it is cut short' };
    if (width * height > maxPixels) return { reason: 'it has more pixels than maxPixels allows' };
    const color = colorOfNoGain(map, components.length);
    if (!color) return { reason: 'its description is damaged, or of a later version' };
    // It lies as the photo is stored, whatever it says of itself.
    const size = swapsAxes(photo.orientation)
      ? { width: height, height: width }
      : { width, height };
    const { layers, orientation, signal } = photo;
    return await patchJpeg({
      ...file,
      ...size,
      orientation,
      layers: await gainMapLayers(
        layers,
        { width: photo.width, height: photo.height },
        size,
        color,
      ),
      linear: false,
      segments: mapSegments(map, header),
      signal,
    });
  } catch (error) {
    if (FAULTS_OF_THE_MAP.includes(codeOf(error) ?? '')) return { reason: toError(error).message };
    throw error;
  }
}

/** Viewers prefer ISO's description, and then Adobe's. In Apple's, black is no gain. */
function colorOfNoGain({ iso, adobe, apple }: GainMap, channels: number): Color | undefined {
  const curves = (iso && isoCurves(iso)) ?? (adobe.length > 0 ? xmpCurves(adobe) : undefined);
  if (!curves) return apple.length > 0 ? new Color(0, 0, 0) : undefined;
  const levels = [0, 1, 2].map((i) => levelOfNoGain(curves[i] ?? curves[0]));
  const grey = (levels[0] + levels[1] + levels[2]) / 3;
  const [red, green, blue] = levels.map((level) => Math.round(channels === 1 ? grey : level));
  return new Color(red, green, blue);
}
