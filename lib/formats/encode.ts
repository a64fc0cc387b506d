import { giveBack } from '../engine/buffer-pool.js';
import { codeOf, failure } from '../engine/errors.js';
import type { Content } from '../storage/content.js';
import { checkInteger } from '../support/check.js';
import type { FileFormat } from './codec/file-format.js';
import type { OutputPicture, WriteRequest } from './codec/picture.js';
import { storable } from './pixels/convert.js';
import { writerFor } from './registry.js';
import { codecReason, isOutOfMemory } from './sharp/load.js';

export function checkQuality(name: string, value: unknown): number | undefined {
  return value === undefined ? undefined : checkInteger(name, value, 1, 100);
}

/** Writes one picture or animation, whose pixels may have any layout. */
export async function encode(
  picture: OutputPicture,
  format: FileFormat,
  request: WriteRequest,
): Promise<Content> {
  const ready = { ...picture, image: await storable(picture.image, format) };
  const what = `${request.label} (${ready.image.width}×${ready.image.height / picture.frames})`;
  const content = await encoding(what, format, async () =>
    (await writerFor(format)).write(ready, request),
  );
  if (ready.image.data.buffer !== picture.image.data.buffer) giveBack(ready.image.data);
  return content;
}

/** Writes a document, taking one page at a time. */
export function encodePages(
  pages: AsyncIterable<OutputPicture>,
  format: FileFormat,
  request: WriteRequest,
): Promise<Content> {
  async function* ready(): AsyncGenerator<OutputPicture> {
    for await (const picture of pages)
      yield { ...picture, image: await storable(picture.image, format) };
  }
  return encoding(request.label, format, async () => {
    const writer = await writerFor(format);
    if (!writer.writePages) throw new Error('the format holds no pages');
    return writer.writePages(ready(), request);
  });
}

async function encoding(
  what: string,
  format: FileFormat,
  write: () => Promise<Content>,
): Promise<Content> {
  try {
    return await write();
  } catch (cause) {
    if (/^(?:ERR_|ABORT_ERR)/.test(codeOf(cause) ?? '')) throw cause;
    if (isOutOfMemory(cause)) {
      throw failure('ERR_OUT_OF_MEMORY', `there is no memory to encode ${what}`, cause);
    }
    const message = `cannot encode ${what} as ${format.name}: ${codecReason(cause)}`;
    throw failure('ERR_ENCODE_FAILED', message, cause);
  }
}
