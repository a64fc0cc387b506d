import { decode } from '../../formats/decode.js';
import type { GainMap } from '../../formats/jpeg/gain-map/find.js';
import { mapSegments } from '../../formats/jpeg/gain-map/write.js';
import { jpegReader } from '../../formats/jpeg/read.js';
import { encodeJpeg } from '../../formats/jpeg/write.js';
import { filledImage } from '../../formats/pixels/convert.js';
import { croppedSize, type Scale, scaledSize } from '../../formats/pixels/geometry.js';
import { draw } from '../../formats/pixels/run.js';
import { scalePixels, toStored } from '../../formats/pixels/scale.js';
import { takeBytes } from '../../storage/content.js';
import type { Size } from '../../support/area.js';
import { flatLayers } from '../draw/prepare.js';
import { drawContext, type Task } from '../task.js';
import { gainMapLayers } from './layers.js';
import { type Changed, changeGainMap } from './read-map.js';

// A step of the map is a step of brightness, so the photo's own quality does not apply.
const QUALITY = 92;

/** Makes the gain map of a photo that is encoded anew. It has no gain in a border or under a layer. */
export async function redrawGainMap(task: Task, map: GainMap): Promise<Changed<Uint8Array>> {
  const { job, base, plan, settings, share } = task;
  const { maxPixels, signal } = settings;
  const { orientation } = base.traits;
  const photo = { width: plan.width, height: plan.height };
  const layers = await flatLayers(job.layers, drawContext(task, base, photo));
  return changeGainMap(map, orientation, maxPixels, async ({ header, noGain, ...file }) => {
    // A crop or a border begins within a pixel of a small map, so that one gets the photo's size.
    const keepsRatio = !plan.padding && !plan.scale?.area && !plan.scale?.crop;
    const size = keepsRatio ? inRatio(photo, file, base) : photo;
    await share.add(6 * (file.width * file.height + size.width * size.height));
    const opened = await jpegReader.open({ label: file.label, bytes: file.bytes });
    const decoded = await decode(opened, { maxPixels, signal, ownColors: true });
    const stored = await toStored(decoded.image, 1, opened.traits.orientation);
    const scale = keepsRatio ? size : wholeScaled(base, plan.scale);
    const scaled = await scalePixels(stored, 1, scale, orientation);

    const isGrey = header.frame.components.length === 1;
    const image = await filledImage(size, isGrey ? 'gray' : 'rgb', 8, noGain);
    const { left = 0, top = 0 } = plan.padding ?? {};
    const marks = await gainMapLayers(layers, photo, size, noGain);
    await draw(image, [{ image: scaled, left, top }, ...marks], { signal });
    const segments = mapSegments(map, header, true);
    const encoding = { quality: QUALITY, sampling: '4:4:4', segments } as const;
    return { data: await takeBytes(await encodeJpeg(image, encoding, signal)) };
  });
}

/** The size that is to `size` as the map is to its photo. */
function inRatio(size: Size, map: Size, photo: Size): Size {
  const side = (key: keyof Size): number =>
    Math.max(1, Math.min(Math.round((size[key] * map[key]) / photo[key]), size[key]));
  return { width: side('width'), height: side('height') };
}

/** The photo's scale for a picture of any size: all of it is scaled, and the same part is kept. */
function wholeScaled(photo: Size, scale: Scale = {}): Scale {
  const { area = { left: 0, top: 0, ...photo }, crop = { left: 0, top: 0 } } = scale;
  const [scaled, kept] = [scaledSize(photo, scale), croppedSize(photo, scale)];
  const [across, down] = [scaled.width / area.width, scaled.height / area.height];
  const left = Math.round(area.left * across) + crop.left;
  const top = Math.round(area.top * down) + crop.top;
  return {
    width: Math.max(Math.round(photo.width * across), left + kept.width),
    height: Math.max(Math.round(photo.height * down), top + kept.height),
    crop: { left, top, ...kept },
  };
}
