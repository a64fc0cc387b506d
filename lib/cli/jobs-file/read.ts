import { createReadStream } from 'node:fs';
import { quote, readFailure } from '../../engine/errors.js';
import { MAX_JOB_BYTES } from '../../job/check-job.js';
import { usage } from '../exit-code.js';
import { type ParsedJob, parseJob } from './parse.js';
import { JobSplitter } from './splitter.js';
import { decodeText } from './text.js';

/** Streams the jobs of a file, or of standard input for `-`. */
export function readJobsFile(path: string): AsyncGenerator<ParsedJob> {
  return readJobs(path === '-' ? 'standard input' : quote(path), bytesOf(path));
}

export async function* readJobs(
  label: string,
  bytes: AsyncIterable<Uint8Array>,
): AsyncGenerator<ParsedJob> {
  const splitter = new JobSplitter(MAX_JOB_BYTES);
  let first = true;
  for await (const text of decodeText(label, bytes)) {
    if (first && looksLikeRows(text, label)) {
      throw usage(
        `${label} holds rows, and --jobs takes JSON; for a job from each row, use --template JOB.json --rows DATA.csv`,
      );
    }
    first = false;
    for (const piece of splitter.push(text)) yield parseJob(piece);
  }
  for (const piece of splitter.end()) yield parseJob(piece);
}

function looksLikeRows(start: string, label: string): boolean {
  if (/^[\s,]*(?:\[|\{\s*["'])/m.test(start) || /^\s*[{/]/.test(start)) return false;
  return /\.[ct]sv"$/i.test(label) || /[,;\t].*[\r\n]/.test(start);
}

export async function* bytesOf(path: string, chunkBytes?: number): AsyncGenerator<Uint8Array> {
  try {
    yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: chunkBytes });
  } catch (error) {
    throw readFailure(path, error);
  }
}
