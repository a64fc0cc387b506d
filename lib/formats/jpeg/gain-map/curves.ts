// How a gain map's levels turn into gain. For a level v from 0 to 1, and light in linear units,
//   HDR = (SDR + offset) · 2^(least + (most − least) · v^(1/gamma)) − otherOffset.
import { nameOf, textsOf, type XmpNode } from '../../../metadata/xmp/tree.js';

export interface Curve {
  /** In stops. */
  readonly least: number;
  readonly most: number;
  readonly gamma: number;
  readonly offset: number;
  readonly otherOffset: number;
}

// The flags of ISO 21496-1. Only its drafts have the second, but files were written by them.
const [THREE_CHANNELS, ONE_DENOMINATOR] = [0x80, 0x08];
const DEFAULT_OFFSET = 1 / 64;

/** The level, from 0 to 255, that leaves white as it is, or the nearest that the map has. */
export function levelOfNoGain({ least, most, gamma, offset, otherOffset }: Curve): number {
  const stops = Math.log2((1 + otherOffset) / (1 + offset));
  const share = most === least ? 0 : (stops - least) / (most - least);
  return 255 * Math.min(Math.max(share, 0), 1) ** gamma;
}

/** One curve or three, from the binary form of ISO 21496-1. */
export function isoCurves(block: Buffer): Curve[] | undefined {
  if (block.length < 9 || block.readUInt16BE(0) !== 0) return undefined;
  const channels = block[4] & THREE_CHANNELS ? 3 : 1;
  const shared = block[4] & ONE_DENOMINATOR;
  const [start, step] = shared ? [9, 4] : [5, 8];
  // Two headrooms come before the five numbers of each channel.
  if (block.length < start + step * (2 + 5 * channels)) return undefined;
  return sound(
    Array.from({ length: channels }, (_, channel) => {
      const [least, most, gamma, offset, otherOffset] = [0, 1, 2, 3, 4].map((i) => {
        const at = start + step * (2 + 5 * channel + i);
        const numerator = i === 2 ? block.readUInt32BE(at) : block.readInt32BE(at);
        return numerator / block.readUInt32BE(shared ? 5 : at + 4);
      });
      return { least, most, gamma, offset, otherOffset };
    }),
  );
}

/** From Adobe's XMP, which Ultra HDR uses too. Each value is one number or a list of three. */
export function xmpCurves(properties: readonly XmpNode[]): Curve[] | undefined {
  const textsFor = (name: string): string[] => {
    const found = properties.find((each) => nameOf(each) === `hdrgm:${name}`);
    return found ? textsOf(found) : [];
  };
  const offsets = ['OffsetSDR', 'OffsetHDR'];
  if (/true/i.test(textsFor('BaseRenditionIsHDR').join())) offsets.reverse();
  return sound(
    [0, 1, 2].map((channel) => {
      const number = (name: string, otherwise: number): number => {
        const texts = textsFor(name);
        return Number(texts[channel] ?? texts[0] ?? otherwise);
      };
      const [offset, otherOffset] = offsets.map((name) => number(name, DEFAULT_OFFSET));
      const [least, most] = [number('GainMapMin', 0), number('GainMapMax', 1)];
      return { least, most, gamma: number('Gamma', 1), offset, otherOffset };
    }),
  );
}

function sound(curves: Curve[]): Curve[] | undefined {
  const isSound = (curve: Curve): boolean =>
    Object.values(curve).every(Number.isFinite) && curve.gamma > 0 && levelOfNoGain(curve) >= 0;
  return curves.every(isSound) ? curves : undefined;
}
