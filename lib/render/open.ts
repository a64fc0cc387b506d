import type { Lease } from '../engine/buffer-pool.js';
import { cached } from '../engine/cache.js';
import { finishPicture } from '../formats/codec/finish.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { isNative, openImage } from '../formats/decode.js';
import { borrowCopy, filledImage } from '../formats/pixels/convert.js';
import { scalePixels } from '../formats/pixels/scale.js';
import { isGradient } from '../job/fill.js';
import { type Canvas, type CheckedJob, variantsOf } from '../job/job.js';
import type { LayerContext } from '../layers/context.js';
import { gradientImage, isOpaqueColor, isOpaqueFill } from '../layers/fill.js';

/** The picture to draw on. */
export interface Base extends ImageFile {
  /** Set for a template, whose decoded pixels are cached. It changes whenever the content does. */
  readonly template?: string;
  /** Set if it is decoded once at its own size, and each output is scaled from that. */
  readonly isHeldWhole?: boolean;
}

const RECENT_BASES = 256;

/** The bases of the latest jobs with their sizes, the oldest first. */
const recent = new Set<string>();

/**
 * Reads the base's header. A base that a recent job had at the same size is a template, and is
 * cached. Caching every base would make each photo of a batch pass through memory whole.
 */
export async function openBase(
  job: CheckedJob,
  open: LayerContext['open'],
  lease: Lease,
): Promise<Base> {
  const source = job.input === undefined ? undefined : await open('job.input', job.input);
  const version = source ? source.version : JSON.stringify(job.canvas);
  const template = version && isRepeated(version, job) ? version : undefined;
  if (!source) return { ...canvasFile(job.canvas as Canvas), template };
  const file = await cached(
    template && `file ${source.label} ${template}`,
    () => openImage(source, template ? undefined : lease),
    ({ bytes }) => [bytes],
  );
  // The addon's pass decodes once by itself. An SVG is drawn at each size, and pages one by one.
  const isShared = job.outputs && job.outputs.length > 1 && !isNative(file);
  const isHeldWhole = isShared && file.format !== 'svg' && !file.page;
  return { ...(isHeldWhole ? decodedOnce(file, lease) : file), template, isHeldWhole };
}

function isRepeated(version: string, job: CheckedJob): boolean {
  const sizes = variantsOf(job).map(({ crop, resize }) => [crop, resize]);
  const key = version + JSON.stringify(sizes);
  const wasRecent = recent.delete(key);
  recent.add(key);
  if (recent.size > RECENT_BASES) recent.delete(recent.values().next().value as string);
  return wasRecent;
}

function decodedOnce(file: ImageFile, lease: Lease): ImageFile {
  const decodings = new Map<string, Promise<Picture>>();
  return {
    ...file,
    async read({ scale, allFrames = false, ownColors = false }) {
      const key = `${allFrames} ${ownColors}`;
      if (!decodings.has(key)) decodings.set(key, file.read({ allFrames, ownColors }));
      const whole = (await decodings.get(key)) as Picture;
      lease.add(whole.image.data);
      const image = await scalePixels(whole.image, whole.frames, scale);
      return { ...whole, image: image === whole.image ? await borrowCopy(image) : image };
    },
  };
}

function canvasFile({ width, height, color }: Canvas): ImageFile {
  const traits = { orientation: 1 };
  const gradient = isGradient(color);
  return {
    label: 'job.canvas',
    bytes: new Uint8Array(0),
    width,
    height,
    frames: 1,
    // A gradient is not read until it is drawn.
    hasAlpha: gradient || !isOpaqueColor(color),
    deep: false,
    traits,
    metadata: async () => ({}),
    async read(request) {
      const size = { width, height };
      const layout = (await isOpaqueFill('job.canvas.color', color)) ? 'rgb' : 'rgba';
      const image = gradient
        ? await borrowCopy(await gradientImage(color as string, size), layout)
        : await filledImage(size, layout, 8, color);
      return finishPicture({ image, frames: 1 }, traits, request);
    },
  };
}
