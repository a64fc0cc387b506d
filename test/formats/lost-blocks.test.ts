import sharp from 'sharp';
import { expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { coded, png, texture } from '../helpers/files.js';
import { describeBackends } from '../helpers/suite.js';

const KINDS = {
  grey: (picture) => picture.toColourspace('b-w').jpeg(),
  '4:4:4': (picture) => picture.jpeg({ chromaSubsampling: '4:4:4' }),
  '4:2:0': (picture) => picture.jpeg(),
  progressive: (picture) => picture.jpeg({ progressive: true }),
};
const RESIZES = [undefined, { width: 20 }, { width: 300, height: 8, fit: 'cover' }];

describeBackends(() => {
  test.each(Object.keys(KINDS))('a %s JPEG that has lost a sector is refused', async (kind) => {
    const whole = await KINDS[kind](sharp(png(320, 160, texture))).toBuffer();
    const at = whole.length >> 2;
    const holed = Buffer.concat([whole.subarray(0, at), whole.subarray(at + 512)]);
    for (const resize of RESIZES) {
      await expect(render({ input: whole, layers: [], resize })).resolves.toHaveProperty('data');
      await expect(render({ input: holed, layers: [], resize })).rejects.toMatchObject(
        coded('ERR_DAMAGED_IMAGE'),
      );
    }
  });
}, ['auto', 'ts']);
