const EXTENSION = 0x21;
export const FRAME = 0x2c;
const HEADER_BYTES = 13;
const FRAME_HEADER_BYTES = 10;

/** Where the first extension or frame starts. */
export function headerEnd(gif: Uint8Array): number {
  return HEADER_BYTES + paletteBytes(gif[10]);
}

/** Where each extension and frame starts and ends. The last may end beyond the file. */
export function* blocksOf(gif: Uint8Array): Generator<{ start: number; end: number }> {
  let at = headerEnd(gif);
  while (gif[at] === EXTENSION || gif[at] === FRAME) {
    const start = at;
    // The data sub-blocks follow the label, or the image descriptor, palette and LZW code size.
    at += gif[at] === EXTENSION ? 2 : FRAME_HEADER_BYTES + paletteBytes(gif[at + 9]) + 1;
    while (gif[at] > 0) at += gif[at] + 1;
    yield { start, end: ++at };
  }
}

function paletteBytes(flags: number): number {
  return flags & 0x80 ? 3 << ((flags & 7) + 1) : 0;
}
