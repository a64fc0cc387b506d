import { isUtf8 } from 'node:buffer';

export function asBuffer(bytes: ArrayBufferView): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function startsWith(bytes: Uint8Array, prefix: string): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix.charCodeAt(i)) return false;
  return true;
}

// Where Windows-1252 differs from Latin-1. Node's TextDecoder takes the one for the other.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Text in a field that should be ASCII. Programs write UTF-8 there, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return asBuffer(bytes).toString('utf8');
  const latin1 = asBuffer(bytes).toString('latin1');
  return replaced(latin1, /[\x80-\x9f]/g, (found) => WINDOWS_1252[found.charCodeAt(0) - 0x80]);
}

const SLICE = 64 * 1024;

/** Replaces single characters a slice at a time, since `replace` holds all its matches at once. */
export function replaced(text: string, pattern: RegExp, by: (found: string) => string): string {
  return bySlices(text, (slice) => slice.replace(pattern, by));
}

export function without(text: string, pattern: RegExp): string {
  // Replacing with nothing would leave a chain of pieces, each larger than its text.
  return bySlices(text, (slice) => slice.split(pattern).join(''));
}

function bySlices(text: string, change: (slice: string) => string): string {
  if (text.length <= SLICE) return change(text);
  let result = '';
  for (let at = 0, end = 0; at < text.length; at = end) {
    // A surrogate pair stays together.
    end = at + SLICE + ((text.codePointAt(at + SLICE - 1) ?? 0) > 0xffff ? 1 : 0);
    result += change(text.slice(at, end));
  }
  return result;
}
