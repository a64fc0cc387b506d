import { toError } from '../../engine/errors.js';
import type { EncodedFile, ReadRequest } from '../codec/image-file.js';
import type { Picture } from '../codec/picture.js';
import { type Header, readHeader, readWithSharp } from '../codec/sharp-reader.js';
import { damaged } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { withoutTracks } from './sequence.js';

/** A HEIF's still picture through sharp, upright and in its own colours. */
export async function openWithSharp(
  { label, bytes: file }: EncodedFile,
  brand: string,
): Promise<{ header: Header; read(request: ReadRequest): Promise<Picture> }> {
  const bytes = withoutTracks(file, brand);
  const header = await readHeader({ label, bytes });
  const stored = { ...header, orientation: 1, icc: undefined };
  return {
    header,
    read: ({ scale }) =>
      decodingHeif(label, () => readWithSharp(bytes, stored, { orientation: 1 }, { scale })),
  };
}

/** libheif reports a memory limit when tiles are not of the size that the header says. */
export function decodingHeif<T>(label: string, run: () => Promise<T>): Promise<T> {
  return decoding(label, () =>
    run().catch((cause) => {
      if (!/Security limit|Invalid image size/.test(toError(cause).message)) throw cause;
      throw damaged(label, 'its parts do not agree with its header', cause);
    }),
  );
}
