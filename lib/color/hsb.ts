import { packArgb } from './argb.js';

// Every operation is rounded to float32, in Java's order, so that the results have Java's bits.
const float = Math.fround;

/** Java's HSB code adds the half as a float, where `roundedByte` adds it as a double. */
function toByte(value: number): number {
  return Math.trunc(float(float(value * 255) + 0.5));
}

export function hsbToArgb(hue: number, saturation: number, brightness: number): number {
  const sixths = float(float(hue - Math.floor(hue)) * 6);
  const along = sixths - Math.floor(sixths);
  const dimmed = (by: number) => toByte(float(brightness * float(1 - float(by))));
  const top = toByte(brightness);
  const bottom = dimmed(saturation);
  const falling = dimmed(saturation * along);
  const rising = dimmed(saturation * float(1 - along));
  switch (Math.trunc(sixths)) {
    case 1:
      return packArgb(falling, top, bottom, 255);
    case 2:
      return packArgb(bottom, top, rising, 255);
    case 3:
      return packArgb(bottom, falling, top, 255);
    case 4:
      return packArgb(rising, bottom, top, 255);
    case 5:
      return packArgb(top, bottom, falling, 255);
    default:
      // 0, or 6 when a hue just below a whole turn was rounded up.
      return packArgb(top, rising, bottom, 255);
  }
}

export function rgbToHsb(r: number, g: number, b: number): number[] {
  const max = Math.max(r, g, b);
  const spread = max - Math.min(r, g, b);
  const brightness = float(max / 255);
  if (spread === 0) return [0, 0, brightness];

  const gap = (channel: number) => float((max - channel) / spread);
  let sixths: number;
  if (r === max) sixths = gap(b) - gap(g);
  else if (g === max) sixths = float(2 + gap(r)) - gap(b);
  else sixths = float(4 + gap(g)) - gap(r);
  const hue = float(float(sixths) / 6);
  return [hue < 0 ? float(hue + 1) : hue, float(spread / max), brightness];
}
