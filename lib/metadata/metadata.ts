import { exifRights, selectExif } from './exif.js';
import { exifTraits, readExif } from './exif-traits.js';
import { iptcRights, readIptc, selectIptc } from './iptc.js';
import { MAX_KEPT_BYTES } from './limits.js';
import { statesLocation, withoutLocation } from './location.js';
import { holdsPicture } from './previews.js';
import { nonBlank, type Rights, withoutKnown } from './rights.js';
import { keepsDescription, type Metadata, type Selection } from './types.js';
import { readXmp } from './xmp/read.js';
import { onlyRights, seemsHarmless, stillTrue, withRights, xmpRights } from './xmp/select.js';
import type { XmpNode } from './xmp/tree.js';
import { writeXmp } from './xmp/write.js';

export type { Credits, KeepMetadata, Metadata, Selection } from './types.js';

const NOTICE = /^\s*(?:copyright\b|©|\(c\))/i;
// XMP that cannot be parsed cannot be split either, so it is kept only if it fits a JPEG segment.
const LONGEST_UNREAD = 60_000;

/** What may go into an output, from what its input holds. */
export function selectMetadata(found: Metadata, selection: Selection): Metadata {
  const { keep, orientation, added = {} } = selection;
  const packetOf = (kept: readonly XmpNode[]): string | undefined => {
    const all = [...(added.xmp ?? []), ...kept];
    return all.length > 0 ? writeXmp(all, added.xmpAttributes) : undefined;
  };
  if (!keep && orientation === 1 && !selection.added) return {};
  if (!keep) return { exif: selectExif(undefined, selection, orientation, {}), xmp: packetOf([]) };

  const tags = readExif(found.exif);
  const was = exifTraits(found.exif).orientation;
  const iptc = readIptc(found.iptc);
  const { datasets } = iptc;
  const packets = readXmp(found.xmp);
  const fitting = firstComments(found.comments ?? []);
  const comments = fitting.filter((comment) => !holdsPicture(comment));
  const chosen = (all: readonly XmpNode[]): XmpNode[] => {
    if (keep === 'copyright') return onlyRights(all);
    return stillTrue(keep === true ? all : withoutLocation(all), selection, was);
  };
  const properties = chosen(packets.properties);

  const [inXmp, inExif, inIptc] = [xmpRights(properties), exifRights(tags), iptcRights(datasets)];
  const inText: Rights = {
    creator: nonBlank([found.credits?.creator]),
    copyright: nonBlank([
      found.credits?.copyright,
      ...comments.filter((text) => NOTICE.test(text)),
    ]),
    credit: [],
  };
  const others = (key: keyof Rights): string[] =>
    [...inText[key], ...inIptc[key]].filter((text) => !holdsPicture(text));
  const all = (key: keyof Rights): string[] =>
    withoutKnown([...inXmp[key], ...inExif[key], ...others(key)], []);
  // XMP that has its own credits gains only those from IPTC and plain text, which few formats hold.
  const missing = (key: keyof Rights): string[] =>
    inXmp[key].length > 0 ? withoutKnown(others(key), [...inXmp[key], ...inExif[key]]) : all(key);
  const credits = {
    creator: all('creator').join('; ') || undefined,
    copyright: all('copyright').join('; ') || undefined,
  };
  const complete = withRights(properties, {
    creator: missing('creator'),
    copyright: missing('copyright'),
    credit: missing('credit'),
  });
  const unread = keep === true && !packets.wellFormed && properties.length === 0 && !added.xmp;
  const remarks = keepsDescription(keep)
    ? comments.filter((text) => keep === true || !statesLocation(text))
    : [];
  return {
    exif: selectExif(tags, selection, was, credits),
    xmp: (unread ? unparsedXmp(found.xmp ?? '', orientation) : undefined) ?? packetOf(complete),
    iptc: selectIptc(datasets, keep),
    credits: credits.creator || credits.copyright ? credits : undefined,
    comments: remarks.length > 0 ? remarks : undefined,
    oversize:
      [found, tags, iptc, packets].some((block) => block?.oversize) ||
      fitting.length < (found.comments?.length ?? 0) ||
      chosen(packets.skipped).length > 0,
  };
}

function firstComments(comments: readonly string[]): string[] {
  let room = MAX_KEPT_BYTES;
  return comments.filter(({ length }) => {
    room -= length;
    return room >= 0;
  });
}

/** Text that we cannot read as XMP may still mean something to the program that wrote it. */
function unparsedXmp(text: string, orientation: number): string | undefined {
  if (Buffer.byteLength(text) > LONGEST_UNREAD || !seemsHarmless(text)) return undefined;
  return text.replace(/(?<=tiff:Orientation(?:=["']|>))[1-8]/g, `${orientation}`);
}
