import { expect, test } from 'vitest';
import { captureTime } from '../../lib/formats/capture-time.js';
import { readInfo, render } from '../../lib/io/index.js';
import { coded, folderWith } from '../helpers/files.js';
import { iptcOf, jpegWith, photo, resource, tiffOf, xmpOf } from './blocks.js';

const TAKEN = '2024-05-06T07:08:09';
const camera = (tags) => tiffOf({ 306: '2025:01:01 00:00:00', 34665: tags });
const shot = jpegWith({ exif: camera({ 36867: '2024:05:06 07:08:09' }) });

test.each([
  ['EXIF', shot, TAKEN],
  ['the time of digitising', jpegWith({ exif: camera({ 36868: '2024:05:06 07:08:09' }) }), TAKEN],
  [
    'XMP, before the time that a print was scanned',
    jpegWith({
      exif: camera({ 36868: '2025:01:01 00:00:00' }),
      xmp: xmpOf('', 'photoshop:DateCreated="2024-05-06T07:08:09.25+09:00"'),
    }),
    TAKEN,
  ],
  [
    'IPTC, far into the file',
    jpegWith({
      resources: Buffer.concat([
        resource(1, Buffer.alloc(700_000)),
        resource(0x404, iptcOf({ 55: '20240506', 60: '070809-0500' })),
      ]),
    }),
    TAKEN,
  ],
  [
    'a day alone',
    jpegWith({ xmp: xmpOf('<exif:DateTimeOriginal>2024-05-06</exif:DateTimeOriginal>') }),
    '2024-05-06T00:00:00',
  ],
  ['a clock that was not set', jpegWith({ exif: camera({ 36867: '0000:00:00 00:00:00' }) })],
  ['a day that does not exist', jpegWith({ exif: camera({ 36867: '2023:02:30 07:08:09' }) })],
  ['only the time of editing', jpegWith({ exif: camera({}) })],
  ['no metadata', photo],
])('the capture time from %s', async (_, file, taken = undefined) => {
  const path = folderWith({ 'a.jpg': file }).path('a.jpg');
  const info = await readInfo(file);
  expect([info.taken, 'taken' in info]).toEqual([taken, taken !== undefined]);
  expect(await captureTime(path)).toBe(taken);
});

test.each(['png', 'webp', 'avif', 'tiff'])('a %s has a capture time too', async (format) => {
  const output = folderWith().path('a');
  await render({ input: shot, layers: [], keepMetadata: true, format, output });
  expect([(await readInfo(output)).taken, await captureTime(output)]).toEqual([TAKEN, TAKEN]);
});

test('a file that cannot be read says why', async () => {
  const { path } = folderWith({ 'cut.jpg': photo.subarray(0, 40) });
  await expect(captureTime(path('none.jpg'))).rejects.toMatchObject(coded('ERR_FILE_NOT_FOUND'));
  await expect(captureTime(path('cut.jpg'))).rejects.toMatchObject(coded('ERR_DAMAGED_IMAGE'));
});
