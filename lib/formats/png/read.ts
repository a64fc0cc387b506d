import { failure } from '../../engine/errors.js';
import { exifTraits } from '../../metadata/exif-traits.js';
import { showsCanvas } from '../codec/disposal.js';
import { finishPicture } from '../codec/finish.js';
import { attached, hasSignature, type Reader, type ReadRequest } from '../codec/image-file.js';
import type { Picture } from '../codec/picture.js';
import { readHeader, readWithSharp, sharpFile } from '../codec/sharp-reader.js';
import { damaged } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { readAnimation } from './animation/frames.js';
import { play } from './animation/play.js';
import { Chunks, chunk, fileOf } from './chunks.js';
import { checkSkippedProfile, readColors } from './color.js';
import { exifOf, readMetadata } from './metadata.js';
import { readDensity } from './resolution.js';
import { isText } from './text.js';

// sharp is shown no text, which it would inflate whether or not it is wanted.
export const pngReader: Reader = {
  matches: (bytes) => hasSignature(bytes, '\x89PNG'),
  async open(file) {
    const { label } = file;
    const chunks = await Chunks.of(file.bytes, label);
    const header = await readHeader({ label, bytes: await headOf(label, chunks) });
    if (!header.icc) await checkSkippedProfile(label, chunks);
    const { profile, unsupported } = readColors(chunks, header.icc);
    const animation = await readAnimation(label, chunks, header);
    const hasAlpha =
      header.hasAlpha || (animation !== undefined && showsCanvas(animation, animation.frames));
    const { density, orientation } = exifTraits(exifOf(chunks));
    const traits = { profile, density: readDensity(chunks, density), orientation };
    const has = (wanted: string): boolean => chunks.all.some(({ type }) => type === wanted);
    const frames = animation?.frames.length ?? 1;

    const read = async (request: ReadRequest): Promise<Picture> => {
      if (unsupported) {
        throw failure(
          'ERR_UNSUPPORTED_IMAGE',
          `${label} uses ${unsupported}, which is not supported`,
        );
      }
      if (!animation) return readWithSharp(await chunks.without(isText), header, traits, request);
      const played = await play(chunks, animation, request.allFrames ? frames : 1, hasAlpha);
      return finishPicture(played, traits, request);
    };
    return {
      ...sharpFile(file, 'png', header, traits),
      frames,
      hasAlpha,
      attachments: attached({ credentials: has('caBX'), 'gain map': has('gdAT') }),
      metadata: () => readMetadata(label, chunks),
      read: (request) => decoding(label, () => read(request)),
    };
  },
};

/** The chunks that come before the pixels, as a file without any. */
function headOf(label: string, { all, bytes }: Chunks): Promise<Buffer> {
  if (all[0]?.type === 'CgBI') {
    throw failure(
      'ERR_UNSUPPORTED_IMAGE',
      `${label} is in Apple's CgBI variant of PNG, which is not supported`,
    );
  }
  if (!hasSignature(bytes, '\r\n\x1a\n', 4)) throw damaged(label, 'its signature is wrong');
  const pixelsAt = all.findIndex(({ type }) => type === 'IDAT');
  if (pixelsAt < 0) throw damaged(label, 'its pixels are missing or cut short');
  const head = all.slice(0, pixelsAt).filter((each) => !isText(each));
  return fileOf([...head.map(({ start, end }) => bytes.subarray(start, end)), ...chunk('IDAT')]);
}
