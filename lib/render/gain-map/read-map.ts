import { Color } from '../../color/color.js';
import { codeOf, toError } from '../../engine/errors.js';
import { isoCurves, levelOfNoGain, xmpCurves } from '../../formats/jpeg/gain-map/curves.js';
import type { GainMap } from '../../formats/jpeg/gain-map/find.js';
import { type JpegHeader, readJpegHeader } from '../../formats/jpeg/header.js';
import { swapsAxes } from '../../metadata/orientation.js';
import type { Size } from '../../support/area.js';

// Every block of 64 pixels takes at least one bit.
const MAX_PIXELS_PER_BYTE = 512;
const FAULTS_OF_THE_MAP = ['ERR_DAMAGED_IMAGE', 'ERR_UNSUPPORTED_IMAGE'];

/** The size is as viewed. */
export interface MapFile extends Size {
  readonly label: string;
  readonly bytes: Uint8Array;
  readonly header: JpegHeader;
  /** The level that leaves the photo as it is. */
  readonly noGain: Color;
}

export type Changed<T> = { data: T; reason?: undefined } | { data?: undefined; reason: string };

/**
 * Checks a gain map and has it changed. A map that cannot be used gives a reason and no error,
 * since the photo is whole without it. `orientation` is the photo's.
 */
export async function changeGainMap<T>(
  map: GainMap,
  orientation: number,
  maxPixels: number,
  change: (file: MapFile) => Promise<Changed<T>>,
): Promise<Changed<T>> {
  const file = { label: 'it', bytes: map.bytes };
  try {
    const header = readJpegHeader(file);
    const { width, height, components } = header.frame;
    if (width * height > MAX_PIXELS_PER_BYTE * map.bytes.length) {
      return { reason: 'it is cut short' };
    }
    if (width * height > maxPixels) return { reason: 'it has more pixels than maxPixels allows' };
    const noGain = colorOfNoGain(map, components.length);
    if (!noGain) return { reason: 'its description is damaged, or of a later version' };
    // It lies as the photo is stored, whatever it says of itself.
    const size = swapsAxes(orientation) ? { width: height, height: width } : { width, height };
    return await change({ ...file, ...size, header, noGain });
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
