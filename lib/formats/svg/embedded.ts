import { loadSharp } from '../sharp/load.js';
import { escaped } from './markup.js';
import { draw, isBlank, svgOf } from './probe.js';

export interface Embedded {
  /** Such as `image/png`. */
  readonly type: string;
  readonly bytes: Buffer;
}

export function readDataUrl(url: string): Embedded {
  const comma = url.indexOf(',');
  const head = url.slice(url.indexOf(':') + 1, comma);
  const bytes = Buffer.from(url.slice(comma + 1), 'latin1');
  const plain = bytes.includes('%') ? withoutPercents(bytes) : bytes;
  const isBase64 = /;\s*base64/i.test(head);
  return {
    type: head.split(';', 1)[0],
    bytes: isBase64 ? Buffer.from(plain.toString('latin1'), 'base64') : plain,
  };
}

/** Which formats librsvg decodes depends on its build, so it is asked. */
export async function isLeftOut(url: string, { bytes }: Embedded): Promise<boolean> {
  const image = `<image width="256" height="256" preserveAspectRatio="none" href="${escaped(url)}"/>`;
  return isBlank(await draw([svgOf(256, 256, image)])) && !(await isClear(bytes));
}

async function isClear(image: Uint8Array): Promise<boolean> {
  try {
    const pipeline = (await loadSharp())(image).resize(256, 256, { fit: 'fill' });
    // Two ways of scaling need not agree on a faint speck.
    return isBlank(await pipeline.toColourspace('srgb').ensureAlpha().raw().toBuffer(), 2);
  } catch {
    return false;
  }
}

function withoutPercents(text: Buffer): Buffer {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const hex = text[at] === 0x25 ? text.toString('latin1', at + 1, at + 3) : '';
    const isEscape = hex !== '' && /^[\da-f]{2}$/i.test(hex);
    text[length++] = isEscape ? Number.parseInt(hex, 16) : text[at];
    if (isEscape) at += 2;
  }
  return text.subarray(0, length);
}
