// The decoder warns alike of harmless slop and of lost pixels. Mending the slop lets it stay strict.

import { yieldToEventLoop } from '../../engine/event-loop.js';
import { asBuffer, startsWith } from '../../metadata/text.js';
import type { Frame, JpegHeader } from './header.js';
import {
  APP0,
  END_OF_IMAGE,
  FIRST_RESTART,
  HUFFMAN_TABLES,
  isRestart,
  JFIF_PREFIX,
  nextSegment,
  RESTART_INTERVAL,
  START_OF_SCAN,
  segment,
} from './markers.js';
import { BlankTail, Padding } from './padding.js';
import { BadCodes, Bits, type HuffmanTable, type Scan, ScanWalker } from './scan-walker.js';

// A sequential scan has all 64 coefficients at full precision, whatever its header says.
const WHOLE_SCAN = Buffer.of(0, 63, 0);
// Encoders write about ten, and each is a pass over the whole picture.
const MAX_SCANS = 100;
const SUSPECT_RUN = 32;
const UNITS_AT_A_TIME = 256;

/**
 * Mends what cameras and scanners get wrong at no cost to a pixel: bytes between segments, an
 * unknown JFIF version, zeroed scan parameters, padding before a marker, a missing end marker.
 * Gives nothing if there is nothing to mend, or if pixels are missing.
 */
export async function mendJpeg(jpeg: Uint8Array, frame: Frame): Promise<Uint8Array | undefined> {
  const bytes = asBuffer(jpeg);
  try {
    const mended = await new Mender(bytes, frame).run();
    return mended.equals(bytes.subarray(0, mended.length)) ? undefined : mended;
  } catch (error) {
    if (error instanceof BadCodes) return undefined;
    throw error;
  }
}

/**
 * Whether the pixels give way to a run of one byte, as in a download that stopped. The decoder
 * takes the run for codes, and stops before it could notice.
 */
export async function hasBlankTail(
  jpeg: Uint8Array,
  { frame, segments }: JpegHeader,
): Promise<boolean> {
  const bytes = asBuffer(jpeg);
  const tail = bytes.subarray(-2 - SUSPECT_RUN, -2);
  if (tail.some((byte) => byte !== tail[0])) return false;
  const end = bytes.indexOf(Buffer.of(0xff, END_OF_IMAGE), segments.at(-1)?.end);
  if (end >= 0 && end < bytes.length - 2) return false;
  return new Mender(bytes, frame).run().then(
    () => false,
    (error) => error instanceof BlankTail,
  );
}

/** Whether a scan's codes are broken, or end before its last block. */
export function hasBadCodes(jpeg: Uint8Array, frame: Frame): Promise<boolean> {
  return new Mender(asBuffer(jpeg), frame).run(false).then(
    () => false,
    (error) => error instanceof BadCodes,
  );
}

class Mender {
  readonly #walker: ScanWalker;
  readonly #tables = new Map<number, HuffmanTable>();
  /** The coefficients of each component that have all their bits. */
  readonly #complete = new Set<number>();
  readonly #padding = new Padding();
  readonly #out: Buffer;
  #length = 0;
  #interval = 0;

  constructor(
    readonly bytes: Buffer,
    readonly frame: Frame,
  ) {
    this.#walker = new ScanWalker(frame);
    this.#out = Buffer.alloc(bytes.length + 2);
  }

  async run(judgePadding = true): Promise<Buffer> {
    const { bytes, frame } = this;
    this.#put(bytes.subarray(0, 2));
    let scans = 0;
    let found = nextSegment(bytes, 2);
    while (found && found.marker !== END_OF_IMAGE) {
      const { marker, body } = found;
      let { end } = found;
      if (body.length === 0 && marker === START_OF_SCAN) throw new BadCodes();
      const whole = segment(marker, body);
      if (marker === APP0 && startsWith(body, JFIF_PREFIX)) whole[9] = 1;
      if (marker === HUFFMAN_TABLES) this.#readTables(body);
      if (marker === RESTART_INTERVAL) this.#interval = (body[0] << 8) | body[1];
      if (marker === START_OF_SCAN && !frame.progressive) whole.set(WHOLE_SCAN, whole.length - 3);
      this.#put(whole);
      if (marker === START_OF_SCAN) {
        if (++scans > MAX_SCANS) throw new BadCodes();
        // Without tables there is no telling padding from pixels, so the decoder judges the rest.
        if (frame.arithmetic || this.#tables.size === 0) return this.#put(bytes.subarray(end));
        end = await this.#mendScan(this.#readScan(whole.subarray(4)), end);
        if (this.#complete.size === 64 * frame.components.length) break;
      }
      found = nextSegment(bytes, end);
    }
    if (!found) throw new BadCodes();
    if (judgePadding) this.#padding.judge();
    return this.#put(Buffer.of(0xff, END_OF_IMAGE));
  }

  #put(part: Buffer): Buffer {
    this.#length += part.copy(this.#out, this.#length);
    return this.#out.subarray(0, this.#length);
  }

  #readTables(body: Buffer): void {
    for (let at = 0; at + 17 <= body.length; ) {
      const end = at + 17 + body.subarray(at + 1, at + 17).reduce((sum, count) => sum + count);
      if (end > body.length) throw new BadCodes();
      this.#tables.set(body[at], body.subarray(at + 1, end));
      at = end;
    }
  }

  #readScan(body: Buffer): Scan {
    const [count] = body;
    const [first, last, bits] = body.subarray(-3);
    if (count < 1 || count > 4 || body.length !== 4 + 2 * count || last > 63) throw new BadCodes();
    const parts = Array.from({ length: count }, (_, i) => {
      const [id, slots] = body.subarray(1 + 2 * i);
      const index = this.frame.components.findIndex((component) => component.id === id);
      if (index < 0) throw new BadCodes();
      for (let k = first; k <= last && (bits & 15) === 0; k++) this.#complete.add(64 * index + k);
      return { index, dc: this.#tables.get(slots >> 4), ac: this.#tables.get(16 + (slots & 15)) };
    });
    return { parts, first, last, refines: bits >> 4 > 0 };
  }

  /** Copies the codes of each interval without what follows them, and gives the scan's end. */
  async #mendScan(scan: Scan, start: number): Promise<number> {
    const { bytes } = this;
    const units = this.#walker.unitsIn(scan);
    const interval = this.#interval || units;
    for (let at = start, from = 0; ; from += interval) {
      let end = markerFrom(bytes, at);
      const bits = new Bits(bytes.subarray(at, end));
      const to = Math.min(from + interval, units);
      this.#walker.restart();
      for (let unit = from; unit < to; unit += UNITS_AT_A_TIME) {
        this.#walker.walk(bits, scan, unit, Math.min(unit + UNITS_AT_A_TIME, to));
        await yieldToEventLoop();
      }
      const isPlain = this.#padding.note(bits);
      this.#put(bytes.subarray(at, at + bits.next));
      if (to === units) {
        if (!isPlain && (await this.#restIsUnits(bits, scan))) throw new BadCodes();
        return end;
      }
      while (bytes[end + 1] === 0xff) end++;
      const marker = bytes[end + 1];
      if (!isRestart(marker) || marker - FIRST_RESTART !== (from / interval) % 8)
        throw new BadCodes();
      this.#put(bytes.subarray(end, end + 2));
      at = end + 2;
    }
  }

  /**
   * Some cameras leave stray bytes before the end marker. Damage that makes the picture end too soon
   * leaves bytes there too, but those are the true last units, and so decode to the very end.
   */
  async #restIsUnits(bits: Bits, scan: Scan): Promise<boolean> {
    if (this.frame.progressive) return false;
    try {
      for (let unit = 1; bits.next < bits.bytes.length; unit++) {
        this.#walker.walk(bits, scan, 0, 1);
        if (unit % UNITS_AT_A_TIME === 0) await yieldToEventLoop();
      }
    } catch (error) {
      if (error instanceof BadCodes) return false;
      throw error;
    }
    return bits.isFilled;
  }
}

function markerFrom(bytes: Buffer, from: number): number {
  let at = bytes.indexOf(0xff, from);
  while (at >= 0 && bytes[at + 1] === 0) at = bytes.indexOf(0xff, at + 2);
  return at < 0 ? bytes.length : at;
}
