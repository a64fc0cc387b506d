// A shortage passes, so a worker tries the job again. Damage does not.
import { expect, test, vi } from 'vitest';
import { decoding } from '../../lib/formats/sharp/decode-failure.js';
import { webpWriter } from '../../lib/formats/webp/write.js';
import { render } from '../../lib/io/index.js';
import { coded } from '../helpers/files.js';

test.each([
  'VipsJpeg: Insufficient memory (case 4)',
  'vips2jpeg: unable to write\nVipsJpeg: Insufficient memory (case 10)',
  'vips_tracked: out of memory -- size == 732MB',
  'tiff2vips: No space for data buffer at scanline 0',
  'heif: Memory allocation error: Unspecified (6.0)',
  'std::bad_alloc',
])('%j is a shortage in decoding and in encoding', async (words) => {
  const shortage = coded('ERR_OUT_OF_MEMORY');
  await expect(decoding('a', () => Promise.reject(new Error(words)))).rejects.toMatchObject(
    shortage,
  );
  vi.spyOn(webpWriter, 'write').mockRejectedValue(new Error(words));
  const job = { canvas: { width: 1, height: 1 }, layers: [], format: 'webp' };
  await expect(render(job)).rejects.toMatchObject(shortage);
});
