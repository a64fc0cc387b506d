// The forms that hold samples, and no palette.
import type { Image } from '../../../support/image.js';
import { ColorType, channelsOf, type Form, isGray, type Raster } from '../form.js';
import { everyRun, packRows } from './rows.js';

/** RGB or RGBA in the given form, if every pixel fits. Clear pixels take the transparent colour. */
export async function asDirect(image: Image, form: Form): Promise<Raster | undefined> {
  const { data } = image;
  const [step, channels] = [image.layout === 'rgba' ? 4 : 3, channelsOf(form)];
  const [gray, keepsAlpha] = [isGray(form), form.colorType === ColorType.grayAlpha];
  const opaque = form.depth > 8 ? 0xffff : 0xff;
  // A sample of few bits was widened by repeating them, so its low bits are its value.
  const unit = opaque / (2 ** form.depth - 1);
  const key = keyOf(form)?.map((value) => (value * unit) & opaque);
  const pixels = data.length / step;
  const samples = new (form.depth > 8 ? Uint16Array : Uint8Array)(pixels * channels);
  const fits = await everyRun(pixels, (from, to) => {
    for (let at = from * step, out = from * channels; at < to * step; at += step) {
      const alpha = step === 4 ? data[at + 3] : opaque;
      const keyed = key !== undefined && alpha === 0;
      const red = keyed ? key[0] : data[at];
      const green = keyed ? key[1] : data[at + 1];
      const blue = keyed ? key[2] : data[at + 2];
      if (!keyed && !keepsAlpha) {
        if (alpha !== opaque) return false;
        if (key && red === key[0] && green === key[1] && blue === key[2]) return false;
      }
      samples[out++] = red;
      if (gray) {
        if (red !== green || red !== blue || (unit > 1 && red % unit !== 0)) return false;
        if (keepsAlpha) samples[out++] = alpha;
      } else {
        samples[out++] = green;
        samples[out++] = blue;
      }
    }
    return true;
  });
  return fits ? packRows(samples, image, form) : undefined;
}

/** The same greys with more bits. */
export function deepened(form: Form, depth: number): Form {
  const key = keyOf(form);
  if (!key) return { colorType: form.colorType, depth };
  const value = ((key[0] % 2 ** form.depth) * (2 ** depth - 1)) / (2 ** form.depth - 1);
  return { colorType: form.colorType, depth, transparency: Buffer.of(value >> 8, value & 0xff) };
}

function keyOf(form: Form): number[] | undefined {
  const { transparency, colorType } = form;
  if (colorType === ColorType.grayAlpha || transparency?.length !== 2 * channelsOf(form))
    return undefined;
  return [0, 2, 4].map((at) => transparency.readUInt16BE(isGray(form) ? 0 : at));
}
