// What the two pictures of an HDR JPEG say about each other.
import type { Part } from '../../../engine/addon.js';
import { borrow, type Lease } from '../../../engine/buffer-pool.js';
import type { Additions } from '../../../metadata/types.js';
import { node } from '../../../metadata/xmp/tree.js';
import { writeXmp } from '../../../metadata/xmp/write.js';
import { type Content, takeBytes } from '../../../storage/content.js';
import { adobeOf, bodies, exifOf, jfifOf, type Segments } from '../blocks.js';
import { type JpegHeader, segmentsBeforePixels } from '../header.js';
import { APP0, APP1, APP2, APP14, ICC_PREFIX, JFIF_PREFIX, segment } from '../markers.js';
import { xmpSegments } from '../segments.js';
import { headroomNote } from './apple.js';
import { type GainMap, ISO_PREFIX } from './find.js';
import { indexSegment } from './multi-picture.js';

// The map's length is known only after the metadata is chosen. A user's text has no bare quotes.
const UNKNOWN_LENGTH = 'Item:Length="0"';

/** The segments of a map: its description and its colours, and no other metadata. */
export function mapSegments(
  { iso, adobe, apple }: GainMap,
  header: JpegHeader,
  isEncodedAnew = false,
): Buffer[] {
  // These two say how the channels of the old blocks are stored.
  const [jfif, transform] = isEncodedAnew ? [] : [jfifOf(header), adobeOf(header)];
  // libultrahdr reads Adobe's numbers only as attributes, and Apple's only as elements.
  const simple = adobe.filter(({ children }) => children.length === 0);
  const others = [...adobe.filter(({ children }) => children.length > 0), ...apple];
  return [
    ...(jfif ? [segment(APP0, JFIF_PREFIX, jfif, '\0\0')] : []),
    ...(adobe.length + apple.length > 0 ? xmpSegments(writeXmp(others, simple)) : []),
    ...(iso ? [segment(APP2, ISO_PREFIX, iso)] : []),
    // It names the primaries in which the gain applies, even for a grey map.
    ...bodies(header, APP2, ICC_PREFIX).map((part) => segment(APP2, ICC_PREFIX, part)),
    ...(transform ? [segment(APP14, 'Adobe', transform)] : []),
  ];
}

/** What the first picture's EXIF and XMP must say for the map to be used. */
export function announcement({ adobe, apple }: GainMap, primary: Segments): Additions {
  const makerNote = apple.length > 0 ? headroomNote(exifOf(primary)) : undefined;
  if (adobe.length === 0) return { makerNote };
  const item = (semantic: string, ...more: ReturnType<typeof node>[]) => {
    const about = [node('Item:Semantic', semantic), node('Item:Mime', 'image/jpeg'), ...more];
    return node('rdf:li', [node('Container:Item', '', about)], [node('rdf:parseType', 'Resource')]);
  };
  const items = [item('Primary'), item('GainMap', node('Item:Length', '0'))];
  return {
    makerNote,
    xmp: [node('Container:Directory', [node('rdf:Seq', items)])],
    xmpAttributes: [node('hdrgm:Version', '1.0')],
  };
}

/** The parts of the whole file. `photo` has all its segments but `xmp`, which has the announcement. */
export async function withGainMap(
  photo: Content,
  xmp: string | undefined,
  { iso }: GainMap,
  map: Part,
  lease: Lease,
): Promise<Part[]> {
  // The index of the pictures goes inside the first, and states its length.
  const primary = lease.add(await takeBytes(photo, borrow));
  const { segments } = segmentsBeforePixels(primary);
  const at = segments.findLast(({ marker }) => marker === APP0 || marker === APP1)?.end ?? 2;
  const head = Buffer.concat([
    primary.subarray(0, at),
    ...(xmp ? xmpSegments(xmp.replace(UNKNOWN_LENGTH, `Item:Length="${map.length}"`)) : []),
    ...(iso ? [segment(APP2, ISO_PREFIX, iso.subarray(0, 4))] : []),
  ]);
  const rest = primary.subarray(at);
  return [head, indexSegment(head.length, head.length + rest.length, map.length), rest, map];
}
