import { asBuffer, without } from './text.js';

// How JPEG, PNG, GIF, WebP, TIFF and HEIF files start in base64, and JPEG and PNG in hexadecimal.
const PICTURE_AS_TEXT =
  /\/9j\/[2-9][\w+/]{10}|iVBORw0KGg|R0lGOD[dl]h|UklGR.{6}XRUJQ|\bSUkqA|\bTU0AK|\bAAAA.GZ0eXB|data:image\/|\b(?:ffd8ff[de]|FFD8FF[DE]|89504[eE]470)/;
const PICTURE_AS_BYTES = /\xff\xd8\xff[\xc0-\xfe]|\x89PNG\r\n|GIF8[79]a|WEBPVP8/;

const SHORTEST_SIGNATURE = 4;

/** Whether a value that we would pass on unread has a picture in it. */
export function holdsPicture(value: string | Uint8Array): boolean {
  if (value.length < SHORTEST_SIGNATURE) return false;
  if (typeof value === 'string') return PICTURE_AS_TEXT.test(without(value, /[\r\n]+/g));
  const text = asBuffer(value).toString('latin1');
  return PICTURE_AS_BYTES.test(text) || holdsPicture(text);
}
