import { finishPicture } from '../codec/finish.js';
import {
  attached,
  type EncodedFile,
  hasSignature,
  type ImageFile,
  type Reader,
} from '../codec/image-file.js';
import { pickFrames } from '../codec/pick-frames.js';
import { readHeader, readWithSharp, sharpFile } from '../codec/sharp-reader.js';
import { decoding } from '../sharp/decode-failure.js';
import { blocksOf } from './blocks.js';
import { type PaddedGif, readCanvas, withBlanks } from './canvas.js';
import { readMetadata } from './metadata.js';

export const gifReader: Reader = {
  matches: (bytes) => hasSignature(bytes, 'GIF8'),
  async open(file) {
    const canvas = readCanvas(file);
    const header = await readHeader(file);
    const padded = withBlanks(file.bytes, canvas, header);
    return {
      ...(padded ? await paddedFile(file, padded) : sharpFile(file, 'gif', header)),
      unpreservable: 'it is a GIF',
      attachments: attached({ credentials: hasCredentials(file.bytes) }),
      metadata: async () => readMetadata(file.bytes),
    };
  },
};

function hasCredentials(gif: Uint8Array): boolean {
  for (const { start } of blocksOf(gif))
    if (hasSignature(gif, '!\xff\x0bC2PA_GIF', start)) return true;
  return false;
}

async function paddedFile(file: EncodedFile, { bytes, own }: PaddedGif): Promise<ImageFile> {
  const all = await readHeader({ label: file.label, bytes });
  const header = { ...all, pages: own[own.length - 1] + 1, delay: all.delay?.slice(1) };
  const opened = sharpFile(file, 'gif', header);
  const { traits } = opened;
  return {
    ...opened,
    frames: own.length,
    read: ({ allFrames, scale }) =>
      decoding(file.label, async () => {
        const stored = await readWithSharp(bytes, header, traits, { allFrames }, { page: 1 });
        return finishPicture(await pickFrames(stored, allFrames ? own : [0]), traits, { scale });
      }),
  };
}
