/** Up to this many elements, a loop is quicker than making a view to copy from. */
const SHORT_LOOP = 64;

/** Memory to copy from or to. */
export class MemoryView {
  readonly array: Uint8Array;
  /** Absent when the memory is not aligned. */
  readonly words: Int32Array | undefined;

  constructor(buffer: ArrayBufferLike, offset: number, length: number) {
    this.array = new Uint8Array(buffer, offset, length);
    this.words =
      offset % 4 === 0 ? new Int32Array(buffer, offset, Math.floor(length / 4)) : undefined;
  }
}

export function copy(
  from: MemoryView,
  start: number,
  to: MemoryView,
  at: number,
  length: number,
): void {
  if (length <= 4 * SHORT_LOOP && ((start | at | length) & 3) === 0 && from.words && to.words) {
    copyWords(from.words, start >>> 2, to.words, at >>> 2, length >>> 2);
  } else if (length <= SHORT_LOOP) {
    for (let i = 0; i < length; i++) to.array[at + i] = from.array[start + i];
  } else {
    to.array.set(from.array.subarray(start, start + length), at);
  }
}

function copyWords(
  from: Int32Array,
  start: number,
  to: Int32Array,
  at: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) to[at + i] = from[start + i];
}
