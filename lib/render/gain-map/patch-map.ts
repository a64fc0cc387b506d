import type { Part } from '../../engine/addon.js';
import type { GainMap } from '../../formats/jpeg/gain-map/find.js';
import { mapSegments } from '../../formats/jpeg/gain-map/write.js';
import { type PatchRequest, patchJpeg } from '../../formats/jpeg/patch-blocks.js';
import { gainMapLayers } from './layers.js';
import { type Changed, changeGainMap } from './read-map.js';

/** Moves a gain map to no gain under the layers of its photo, and keeps its other blocks. */
export function patchGainMap(
  map: GainMap,
  { layers, width, height, orientation, signal }: Omit<PatchRequest, 'segments'>,
  maxPixels: number,
): Promise<Changed<Part>> {
  return changeGainMap(map, orientation, maxPixels, async ({ header, noGain, ...file }) => {
    const size = { width: file.width, height: file.height };
    return patchJpeg({
      ...file,
      orientation,
      layers: await gainMapLayers(layers, { width, height }, size, noGain),
      linear: false,
      segments: mapSegments(map, header),
      signal,
    });
  });
}
