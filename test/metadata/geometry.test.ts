import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { png, texture } from '../helpers/files.js';
import { jpegWith, xmpOf } from './blocks.js';

const photo = await sharp(png(80, 60, texture))
  .jpeg()
  .toBuffer();
const SIZES = [
  ...['CroppedAreaImageWidth', 'CroppedAreaImageHeight', 'CroppedAreaLeft', 'CroppedAreaTop'],
  ...['FullPanoWidth', 'FullPanoHeight'],
].map((name) => `GPano:${name}Pixels`);
const panorama = (sizes) =>
  xmpOf(
    '',
    `xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" GPano:ProjectionType="equirectangular"
    ${sizes.map((size, i) => `${SIZES[i]}="${size}"`).join(' ')}`,
  );
const PART = [80, 60, 40, 10, 160, 80];

async function xmpAfter(xmp, job) {
  const { data } = await render({
    input: jpegWith({ xmp }, photo),
    layers: [],
    keepMetadata: true,
    ...job,
  });
  return (await sharp(data).metadata()).xmpAsString ?? '';
}

test.each([
  ['left alone', PART, {}, PART],
  ['scaled', PART, { resize: { width: 40 } }, [40, 30, 20, 5, 80, 40]],
  ['stretched', PART, { resize: { width: 40, height: 60, fit: 'fill' } }, [40, 60, 20, 10, 80, 80]],
  ['cropped', PART, { resize: { width: 40, height: 10, fit: 'cover' } }, [40, 10, 20, 15, 80, 40]],
  [
    'padded',
    PART,
    { resize: { width: 100, height: 60, fit: 'contain' } },
    [100, 60, 30, 10, 160, 80],
  ],
  [
    'scaled, after an editor left its sizes stale',
    PART.map((size) => 3 * size),
    { resize: { width: 40 } },
    [40, 30, 20, 5, 80, 40],
  ],
  ['cut', PART, { crop: { left: 20, top: 10 }, resize: { width: 30 } }, [30, 25, 30, 10, 80, 40]],
  ['extended', PART, { extend: { left: 4, bottom: 6 } }, [84, 66, 36, 10, 160, 80]],
  [
    'cropped and extended',
    PART,
    { resize: { width: 40, height: 10, fit: 'cover' }, extend: { top: 3 } },
    [40, 13, 20, 12, 80, 40],
  ],
  ['a whole sphere, scaled', [], { resize: { width: 40 } }, []],
  [
    'a whole sphere, cropped',
    [],
    { resize: { width: 80, height: 20, fit: 'cover' } },
    [80, 20, 0, 20, 80, 60],
  ],
  ['padded past its poles', PART, { resize: { width: 80, height: 90, fit: 'contain' } }, undefined],
])('a panorama that is %s', async (_, sizes, job, wanted) => {
  const xmp = await xmpAfter(panorama(sizes), job);
  const found = SIZES.flatMap((name) => new RegExp(`<${name}>([^<]*)`).exec(xmp)?.[1] ?? []);
  expect(xmp.includes('equirectangular') ? found.map(Number) : undefined).toEqual(wanted);
});

test('faces outlast scaling but not cropping, and places in pixels neither', async () => {
  const xmp = xmpOf(
    `<m:Regions rdf:parseType="Resource"><m:AppliedToDimensions d:w="80" d:h="60" d:unit="pixel"/><m:Name>Ann</m:Name></m:Regions>`,
    `xmlns:m="http://www.metadataworkinggroup.com/schemas/regions/" exif:SubjectArea="70 50"
     xmlns:d="http://ns.adobe.com/xap/1.0/sType/Dimensions#"`,
  );
  const seen = async (resize) => (await xmpAfter(xmp, { resize })).match(/70 50|d:[wh]="\d+"|Ann/g);
  expect(await seen(undefined)).toEqual(['70 50', 'd:w="80"', 'd:h="60"', 'Ann']);
  expect(await seen({ width: 40 })).toEqual(['d:w="40"', 'd:h="30"', 'Ann']);
  expect(await seen({ width: 40, height: 40, fit: 'cover' })).toBeNull();
  for (const crop of [{ left: 1 }, { height: 59 }]) {
    expect(await xmpAfter(xmp, { crop })).not.toMatch(/70 50|Ann/);
  }
});
