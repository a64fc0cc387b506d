import { jobAddon } from '../../engine/addon.js';
import { swapsAxes } from '../../metadata/orientation.js';
import {
  hasSignature,
  type ImageFile,
  type Reader,
  type ReadRequest,
} from '../codec/image-file.js';
import type { Picture, Traits } from '../codec/picture.js';
import { readHeader, readWithSharp } from '../codec/sharp-reader.js';
import { isRefusal, runPass } from '../pixels/pass.js';
import { damaged } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { metadataOf, traitsOf } from './blocks.js';
import { type Frame, type JpegHeader, readJpegHeader } from './header.js';
import { hasBadCodes, hasBlankTail, mendJpeg } from './mend.js';

export const jpegReader: Reader = {
  matches: (bytes) => hasSignature(bytes, '\xff\xd8'),
  async open(file) {
    const header = readJpegHeader(file);
    const { frame } = header;
    const { width, height } = frame;
    const traits = traitsOf(header);
    const unpreservable = obstacleIn(frame);
    const opened: ImageFile & { header: JpegHeader } = {
      ...file,
      header,
      format: 'jpeg',
      ...(swapsAxes(traits.orientation) ? { width: height, height: width } : { width, height }),
      frames: 1,
      hasAlpha: false,
      deep: false,
      progressive: frame.progressive,
      traits,
      unpreservable,
      native: !unpreservable && jobAddon() !== undefined,
      metadata: async () => metadataOf(header),
      async read(request) {
        if (await hasBlankTail(file.bytes, header)) {
          throw damaged(file.label, 'its pixels stop short, and the rest is blank');
        }
        const read = (bytes: Uint8Array) => decode(file.label, bytes, traits, request);
        const [decoded, lacking] = await Promise.allSettled([
          read(file.bytes),
          // A progressive file is read to its end before sharp gets a row.
          !frame.progressive && lacksBlocks(file.bytes, frame),
        ]);
        if (decoded.status === 'rejected') {
          const mended = await mendJpeg(file.bytes, frame);
          if (!mended) throw decoded.reason;
          return read(mended);
        }
        if (lacking.status === 'rejected') throw lacking.reason;
        if (lacking.value) throw damaged(file.label, 'some of its pixels are missing or corrupt');
        return decoded.value;
      },
    };
    return opened;
  },
};

function obstacleIn({ components, arithmetic }: Frame): string | undefined {
  if (components.length === 4) return 'it is in CMYK';
  return arithmetic ? 'it uses arithmetic coding' : undefined;
}

/** The addon walks the codes far sooner than we can here, but it accepts less padding. */
async function lacksBlocks(picture: Uint8Array, frame: Frame): Promise<boolean> {
  const { width, height } = frame;
  try {
    if (jobAddon()) {
      await runPass({ picture, width, height, orientation: 1 }, []);
      return false;
    }
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
  return hasBadCodes(picture, frame);
}

async function decode(
  label: string,
  bytes: Uint8Array,
  traits: Traits,
  request: ReadRequest,
): Promise<Picture> {
  const header = await readHeader({ label, bytes });
  // sharp is left to convert only a profile that is the very one it found.
  const profile =
    traits.profile && header.icc?.equals(traits.profile) ? header.icc : traits.profile;
  return decoding(label, () => readWithSharp(bytes, header, { ...traits, profile }, request));
}
