import { open } from 'node:fs/promises';
import { codeOf } from '../engine/errors.js';
import { takenIn, takenInExif } from '../metadata/taken.js';
import { locate } from '../storage/locate.js';
import { fileSource, type Source } from '../storage/source.js';
import { hasSignature, type ImageFile } from './codec/image-file.js';
import { openImage } from './decode.js';
import { exifOf, metadataOf } from './jpeg/blocks.js';
import { segmentsBeforePixels } from './jpeg/header.js';

// A camera's EXIF segment comes first, and has at most 64 KB.
const FIRST_READ = 72 * 1024;
const LONGEST_READ = 1024 * 1024;

export async function takenOf(file: ImageFile): Promise<string | undefined> {
  try {
    return takenIn(await file.metadata());
  } catch (error) {
    // Metadata that is too large to keep does not make the picture unreadable.
    if (codeOf(error) === 'ERR_UNSUPPORTED_IMAGE') return undefined;
    throw error;
  }
}

/** What `readInfo` gives as `taken`. Given a JPEG's path, it reads only the head of the file. */
export async function captureTime(file: string | Source): Promise<string | undefined> {
  if (typeof file !== 'string') return takenOf(await openImage(file));
  const location = locate(file);
  const source = await fileSource(location);
  // Reading the whole file gives any error its proper words.
  const found = await inJpegHead(location.real).catch(() => undefined);
  return found ? found.taken : captureTime(source);
}

async function inJpegHead(path: string): Promise<{ taken?: string } | undefined> {
  const handle = await open(path);
  try {
    for (let length = FIRST_READ; ; length *= 8) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, 0);
      const head = buffer.subarray(0, bytesRead);
      if (!hasSignature(head, '\xff\xd8')) return undefined;
      const { segments, whole } = segmentsBeforePixels(head);
      const taken = takenInExif(exifOf({ segments }));
      if (taken || whole) return { taken: taken ?? takenIn(metadataOf({ segments })) };
      if (bytesRead < length || length > LONGEST_READ) return undefined;
    }
  } finally {
    await handle.close();
  }
}
