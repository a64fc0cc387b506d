import type { FileFormat } from '../formats/codec/file-format.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Converter } from '../formats/color/convert.js';
import type { Size } from '../formats/pixels/strips.js';
import type { CheckedJob } from '../job/job.js';
import type { LayerContext } from '../layers/load-layer.js';
import type { Content } from '../storage/content.js';
import type { Warn } from '../support/warnings.js';
import type { DrawContext } from './draw/draw-layers.js';
import type { Settings } from './options.js';

/** A job whose base is open and whose format is chosen. */
export interface Task {
  readonly job: CheckedJob;
  readonly settings: Settings;
  readonly base: ImageFile;
  readonly format: FileFormat;
  /** What messages call the result. */
  readonly label: string;
  readonly open: LayerContext['open'];
  readonly warn: Warn;
  readonly borrowed: LayerContext['borrowed'];
}

/** An encoded result. `reason` says why `preserve` could not be had. */
export interface Made extends Size {
  readonly data: Content;
  readonly reason?: string;
}

export function drawContext(
  { job, settings: { maxPixels, signal, share }, format, open, warn, borrowed, base: file }: Task,
  { width, height }: Size,
  converter: Converter | undefined,
): DrawContext {
  const [linear, holdsFrames] = [job.linear ?? false, format.sequence === 'frames'];
  const reserve = async (bytes: number) => share?.add(bytes);
  return {
    base: { width, height },
    maxPixels,
    open,
    warn,
    borrowed,
    reserve,
    linear,
    deep: file.deep,
    writesJpeg: format.name === 'jpeg',
    signal,
    holdsFrames,
    converter,
    file,
  };
}
