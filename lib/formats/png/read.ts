import { jobAddon } from '../../engine/addon.js';
import { failure } from '../../engine/errors.js';
import { exifTraits } from '../../metadata/exif-traits.js';
import { swapsAxes } from '../../metadata/orientation.js';
import { showsCanvas } from '../codec/disposal.js';
import { finishPicture } from '../codec/finish.js';
import { attached, hasSignature, type Reader, type ReadRequest } from '../codec/image-file.js';
import { checkLimit } from '../codec/limits.js';
import type { Picture } from '../codec/picture.js';
import { readHeader, readWithSharp } from '../codec/sharp-reader.js';
import { damaged } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { readAnimation } from './animation/frames.js';
import { play } from './animation/play.js';
import { Chunks, chunk, fileOf, type Parts } from './chunks.js';
import { checkSkippedProfile, readColors } from './color.js';
import { readForm } from './form.js';
import { ordinaryHeader } from './header.js';
import { exifOf, readMetadata } from './metadata.js';
import { readDensity } from './resolution.js';
import { isText } from './text.js';

// sharp is shown no text, which it would inflate whether or not it is wanted.
export const pngReader: Reader = {
  matches: (bytes) => hasSignature(bytes, '\x89PNG'),
  async open(file) {
    const { label } = file;
    const chunks = await Chunks.of(file.bytes, label);
    const head = headOf(label, chunks);
    const askSharp = async () => readHeader({ label, bytes: await fileOf(head) });
    const header = ordinaryHeader(chunks) ?? (await askSharp());
    if (!header.icc) await checkSkippedProfile(label, chunks);
    const { profile, unsupported } = readColors(chunks, header.icc);
    const animation = await readAnimation(label, chunks, header);
    const hasAlpha =
      header.hasAlpha || (animation !== undefined && showsCanvas(animation, animation.frames));
    checkLimit(label, 'bytes of colour profile', profile?.length ?? 0);
    const { density, orientation } = exifTraits(exifOf(chunks));
    const traits = { profile, density: readDensity(chunks, density), orientation };
    const has = (wanted: string): boolean => chunks.all.some(({ type }) => type === wanted);
    const { width, height } = header;
    const frames = animation?.frames.length ?? 1;

    const read = async (request: ReadRequest): Promise<Picture> => {
      if (unsupported) {
        throw failure(
          'ERR_UNSUPPORTED_IMAGE',
          `${label} uses ${unsupported}, which is not supported`,
        );
      }
      if (!animation) {
        // sharp is left to convert only a profile that is the very one it found.
        const found = await askSharp();
        const own = profile && found.icc?.equals(profile) ? found.icc : profile;
        return decoding(label, async () =>
          readWithSharp(await chunks.without(isText), found, { ...traits, profile: own }, request),
        );
      }
      return decoding(label, async () => {
        const played = await play(chunks, animation, request.allFrames ? frames : 1, hasAlpha);
        return finishPicture(played, traits, request);
      });
    };
    return {
      ...file,
      format: 'png',
      ...(swapsAxes(orientation) ? { width: height, height: width } : { width, height }),
      deep: readForm(chunks).depth === 16,
      progressive: header.isProgressive,
      traits,
      native: !animation && !unsupported && jobAddon() !== undefined,
      frames,
      hasAlpha,
      attachments: attached({ credentials: has('caBX'), 'gain map': has('gdAT') }),
      metadata: () => readMetadata(label, chunks),
      read,
    };
  },
};

/** The chunks of a file that is like this one, but has no pixels. */
function headOf(label: string, { all, bytes }: Chunks): Parts {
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
  return [...head.map(({ start, end }) => bytes.subarray(start, end)), ...chunk('IDAT')];
}
