import { checkSide } from '../composite/layer-keys.js';
import { checkFormatKnown, FORMATS } from '../formats/codec/file-format.js';
import { checkQuality } from '../formats/encode.js';
import { checkOutput } from '../storage/paths.js';
import { checkInput } from '../storage/source.js';
import { checkBoolean, checkInteger, checkObject } from '../support/check.js';
import { expected, invalidType, withCode } from '../support/errors.js';
import { checkLayers } from './check-layers.js';
import { checkCrop } from './crop.js';
import { checkExtend } from './extend.js';
import { type Check, fieldReader, oneOf } from './fields.js';
import { checkFill } from './fill.js';
import type { Canvas, CheckedJob, Job } from './job.js';
import { checkResize } from './resize.js';

export type { Check };

/** Keys and values are only ever added to a version; a change of meaning would need the next. */
export const JOB_VERSION = 1;

/** The most that a stored job may take, as JSON in UTF-8. */
export const MAX_JOB_BYTES = 1024 * 1024;

const MAX_OUTPUTS = 256;

export const JOB_FIELDS: Readonly<Record<keyof Job, Check>> = {
  version: (_, value) => value,
  input: checkInput,
  canvas: checkCanvas,
  layers: checkLayers,
  output: checkOutput,
  outputs: checkOutputs,
  format: oneOf(FORMATS),
  quality: checkQuality,
  maxBytes: (name, value) => checkInteger(name, value, 1, Number.MAX_SAFE_INTEGER),
  progressive: checkBoolean,
  chroma: oneOf(['4:2:0', '4:2:2', '4:4:4']),
  linear: checkBoolean,
  keepMetadata: (name, value) => {
    if (typeof value === 'boolean' || value === 'copyright' || value === 'no-location')
      return value;
    throw invalidType(name, 'true, false, "no-location" or "copyright"', value);
  },
  keepDates: checkBoolean,
  keepProfile: checkBoolean,
  keepGainMap: checkBoolean,
  preserve: checkBoolean,
  crop: checkCrop,
  resize: checkResize,
  extend: checkExtend,
  fast: checkBoolean,
};

const jobFields = fieldReader<CheckedJob>(JOB_FIELDS, []);
const { input: _input, canvas: _canvas, outputs: _outputs, ...OUTPUT_FIELDS } = JOB_FIELDS;
const outputFields = fieldReader<Partial<CheckedJob>>(OUTPUT_FIELDS, []);
const canvasFields = fieldReader<Canvas>(
  { width: checkSide, height: checkSide, color: checkFill },
  ['width', 'height'],
);

/** Validates all of a job that can be known without opening a file. */
export function checkJob(value: unknown): CheckedJob {
  // First, because a later version's keys would be unknown here.
  checkVersion('job.version', checkObject('job', value).version ?? JOB_VERSION);
  const job = jobFields('job', value);
  if ('input' in job === 'canvas' in job) {
    const message = `job must have either input or canvas, but has ${job.canvas ? 'both' : 'neither'}`;
    throw withCode(new TypeError(message), 'ERR_JOB_SOURCE');
  }
  if (job.output && job.outputs) {
    const message = 'job must have either output or outputs, but has both';
    throw withCode(new TypeError(message), 'ERR_KEY_COMBINATION');
  }
  for (const [i, { output, format = job.format }] of (job.outputs ?? [job]).entries()) {
    if (output && !format) checkFormatKnown(`${outputName(job, i)}.output`, output);
  }
  job.layers ??= [];
  return job;
}

/** What messages call the part of a job that has its output number `index`. */
export function outputName(job: CheckedJob, index: number): string {
  return job.outputs ? `job.outputs[${index}]` : 'job';
}

/** For a job whose result has nowhere to go but a file. */
export function checkStoredJob(value: unknown): CheckedJob {
  const job = checkJob(value);
  for (const [i, { output }] of (job.outputs ?? [job]).entries()) {
    checkOutput(`${outputName(job, i)}.output`, output);
  }
  return job;
}

export function checkVersion(name: string, version: unknown): void {
  if (version === JOB_VERSION) return;
  const advice = typeof version === 'number' && version > JOB_VERSION ? '; upgrade overpaint' : '';
  const message = expected(name, String(JOB_VERSION), version) + advice;
  throw withCode(new RangeError(message), 'ERR_JOB_VERSION');
}

export function jobTooLarge(): Error {
  const message = `job must be at most ${MAX_JOB_BYTES} bytes of JSON, but is longer`;
  return withCode(new RangeError(message), 'ERR_JOB_TOO_LARGE');
}

function checkOutputs(name: string, value: unknown): Partial<CheckedJob>[] {
  const shape = `an array of 1 to ${MAX_OUTPUTS} entries`;
  if (!Array.isArray(value)) throw invalidType(name, shape, value);
  if (value.length === 0 || value.length > MAX_OUTPUTS) {
    const message = `${name} must be ${shape}, but has ${value.length}`;
    throw withCode(new TypeError(message), 'ERR_INVALID_TYPE');
  }
  return Array.from(value, (entry, i) => {
    const checked = outputFields(`${name}[${i}]`, entry);
    checkVersion(`${name}[${i}].version`, checked.version ?? JOB_VERSION);
    return checked;
  });
}

function checkCanvas(name: string, value: unknown): Canvas {
  return canvasFields(name, value);
}
