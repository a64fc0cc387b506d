export type { Outcome } from '../batch/outcomes.js';
export { setCacheSize } from '../engine/cache.js';
export type { Format } from '../formats/codec/file-format.js';
export type { Chroma } from '../formats/codec/picture.js';
export type { Crop, Focus } from '../job/crop.js';
export type { JobBackdrop } from '../job/effects.js';
export type {
  Canvas,
  Extend,
  Job,
  JobLayer,
  JobOutput,
  JobRequest,
  LayerRequest,
  Length,
  Shadow,
} from '../job/job.js';
export type { Resize } from '../job/resize.js';
export type { TextSpan } from '../job/text-keys.js';
export type { OutputPolicy, RenderAllOptions, RenderOptions } from '../render/options.js';
export type { RenderResult } from '../render/result.js';
export type { Input } from '../storage/source.js';
export type { InputStream } from '../storage/stream.js';
export type { Warning } from '../support/warnings.js';
export {
  type EncodeOptions,
  encodeImage,
  type ImageInfo,
  type ReadOptions,
  type ResizeOptions,
  readImage,
  readInfo,
  resizeImage,
  type WriteOptions,
  writeImage,
} from './image-files.js';
export { render } from './render.js';
export { renderAll } from './render-all.js';
export { type RenderLayerOptions, renderLayer } from './render-layer.js';
