import type { Reader } from '../../codec/image-file.js';
import { unsupported } from '../../refusals.js';
import { brandsOf, parsing, readContainer } from '../container.js';
import { describePrimary } from '../describe.js';
import { heifFile } from '../file.js';
import { openWithSharp } from '../libvips.js';
import { mended } from '../mend.js';
import { countFrames } from '../sequence.js';

export const avifReader: Reader = {
  matches: (bytes) => brandsOf(bytes).some((brand) => brand === 'avif' || brand === 'avis'),
  async open(file) {
    const { label } = file;
    const container = readContainer(file);
    if (!container) throw unsupported(label, 'it is an animated AVIF without a still picture');
    const primary = describePrimary(label, container);
    const frames = parsing(label, () => countFrames(file.bytes));
    const { header, read } = await openWithSharp(
      { label, bytes: mended(file, container, primary) },
      'avif',
    );
    const opened = heifFile(file, container, primary, async () => (await read({})).image);
    const { premultiplied, profile, limitedGrey, limitedAlpha } = primary;
    return {
      ...opened,
      format: 'avif',
      width: header.width,
      height: header.height,
      hasAlpha: header.hasAlpha,
      frames,
      unpreservable: 'it is an AVIF',
      async read(request) {
        if (request.allFrames && frames > 1) {
          const feature = `it is an animated AVIF, of which only the first frame can be read; JPEG or TIFF output takes that frame`;
          throw unsupported(label, feature);
        }
        if (opened.deep || premultiplied || profile || limitedGrey || limitedAlpha)
          return opened.read(request);
        // With no conversion of ours in between, sharp decodes and scales in one pass.
        return read(request);
      },
    };
  },
};
