import { cicpProfile, HDR_CURVES, type Hdr } from '../../metadata/icc/named.js';
import { checkLimit } from '../codec/limits.js';
import type { Sampling } from '../codec/picture.js';
import { damaged, unsupported } from '../refusals.js';
import { hasLimitedRange } from './av1-range.js';
import { type Box, findBox } from './boxes.js';
import { type Container, type Item, parsing } from './container.js';

/** What a container says of its primary picture. */
export interface PrimaryImage {
  /** The type of the item that is coded, such as `av01` or `hvc1`. */
  readonly codec: string;
  /** As viewed. */
  readonly width: number;
  readonly height: number;
  readonly bits: number;
  readonly hasAlpha: boolean;
  readonly premultiplied: boolean;
  /** Grey, or alpha, runs from 16 to 235. libheif expands only colour to the full range. */
  readonly limitedGrey: boolean;
  readonly limitedAlpha: boolean;
  readonly sampling?: Sampling;
  readonly profile?: Uint8Array;
  readonly hdr?: Hdr;
}

/** The byte of an `nclx` box that gives the range, and its flag. */
export const [RANGE_AT, FULL_RANGE] = [10, 0x80];

// Depth maps, mattes and gain maps are auxiliary pictures too, with other names.
const ALPHA_PLANE = /auxiliary:alpha\0|hevc:2015:auxid:1\0/;
const LONGEST_NAME = 128;
const MAX_DERIVATIONS = 4;

export function describePrimary(label: string, container: Container): PrimaryImage {
  const chain = derivationChain(container, container.primary);
  const alpha = alphaItemOf(container);
  const coded = chain[chain.length - 1];
  return parsing(label, () => {
    const { bits, sampling } = coding(coded);
    const named = chain.flatMap(({ properties }) => properties).find(isNclx);
    return {
      codec: coded.type,
      hasAlpha: alpha !== undefined,
      premultiplied:
        alpha !== undefined && chain.some((item) => referencedIds(item, 'prem').length > 0),
      limitedGrey:
        !sampling && (named ? named.body[RANGE_AT] < FULL_RANGE : hasLimitedRange(coded)),
      limitedAlpha:
        alpha !== undefined && derivationChain(container, alpha.id).some(hasLimitedRange),
      ...viewedSize(label, chain[0]),
      bits,
      sampling,
      ...colors(label, chain),
    };
  });
}

export function alphaItemOf(container: Container): Item | undefined {
  const chain = derivationChain(container, container.primary);
  return [...container.items.values()].find(
    (item) =>
      chain.some(({ id }) => referencedIds(item, 'auxl').includes(id)) &&
      ALPHA_PLANE.test(auxTypeOf(item)),
  );
}

/** What an auxiliary picture is for. */
export function auxTypeOf({ properties }: Item): string {
  return findBox(properties, 'auxC')?.toString('latin1', 0, LONGEST_NAME) ?? '';
}

export function isNclx({ type, body }: Box): boolean {
  return type === 'colr' && body.toString('latin1', 0, 4) === 'nclx';
}

/** An item, and those that it is derived from. A grid's coding and colours are in its tiles. */
function derivationChain({ items }: Container, id: number): Item[] {
  const chain = [items.get(id) as Item];
  while (chain.length < MAX_DERIVATIONS) {
    const source = items.get(referencedIds(chain[chain.length - 1], 'dimg')[0]);
    if (!source) break;
    chain.push(source);
  }
  return chain;
}

export function referencedIds({ references }: Item, type: string): number[] {
  return references.flatMap((reference) => (reference.type === type ? reference.to : []));
}

function viewedSize(label: string, { properties }: Item): { width: number; height: number } {
  const extent = findBox(properties, 'ispe');
  let [width, height] = [4, 8].map((at) => extent?.readUInt32BE(at) ?? 0);
  for (const { type, body } of properties) {
    if (type === 'irot' && body[0] & 1) [width, height] = [height, width];
    if (type === 'clap') {
      const side = (at: number) => Math.round(body.readUInt32BE(at) / body.readUInt32BE(at + 4));
      [width, height] = [Math.min(width, side(0)), Math.min(height, side(8))];
    }
  }
  if (!(width > 0 && height > 0)) throw damaged(label, 'its picture has no size');
  return { width, height };
}

function coding({ properties }: Item): Pick<PrimaryImage, 'bits' | 'sampling'> {
  const hevc = findBox(properties, 'hvcC');
  if (hevc) {
    const sampling = ([undefined, '4:2:0', '4:2:2', '4:4:4'] as const)[hevc.readUInt8(16) & 3];
    return { bits: 8 + (hevc.readUInt8(17) & 7), sampling };
  }
  const flags = findBox(properties, 'av1C')?.readUInt8(2);
  if (flags === undefined) return { bits: 8 };
  const bits = flags & 0x40 ? (flags & 0x20 ? 12 : 10) : 8;
  if (flags & 0x10) return { bits };
  return { bits, sampling: flags & 8 ? (flags & 4 ? '4:2:0' : '4:2:2') : '4:4:4' };
}

function colors(label: string, chain: Item[]): Pick<PrimaryImage, 'profile' | 'hdr'> {
  const boxes = chain.flatMap(({ properties }) => properties.filter(({ type }) => type === 'colr'));
  const find = (kind: RegExp): Buffer | undefined =>
    boxes.find(({ body }) => kind.test(body.toString('latin1', 0, 4)))?.body.subarray(4);
  const [profile, named] = [find(/prof|rICC/), find(/nclx/)];
  checkLimit(label, 'bytes of colour profile', profile?.length ?? 0);
  if (!named) return { profile };
  const [primaries, transfer] = [named.readUInt16BE(0), named.readUInt16BE(2)];
  const hdr = HDR_CURVES[transfer];
  if (profile && !hdr) return { profile };
  // Tone mapping leaves the primaries, and ends in sRGB's curve.
  const made = cicpProfile(primaries, hdr ? 13 : transfer);
  if (made.unsupported) throw unsupported(label, `it uses ${made.unsupported}`);
  return { profile: made.profile, hdr };
}
