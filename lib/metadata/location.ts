// What `'no-location'` leaves out: where a picture was taken, and which camera and lens took it.
import type { Field } from './directory.js';
import { asBuffer, without } from './text.js';
import { NAMESPACES, nameOf, type XmpNode } from './xmp/tree.js';

// The serial numbers of body and lens, in EXIF, DNG and Camera Raw.
const SERIAL_TAGS = [0xa431, 0xa435, 0xc62f, 0xfde9];
// Whole blocks of XMP, IPTC and Photoshop, which we would pass on unread, and GeoTIFF's names.
const BLOCK_TAGS = [700, 33723, 34377, 34737];

// Makers invent XMP properties freely, so one is judged by the words in its name.
const WORD = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;
const LOCATING_WORD =
  /^(?:(?:gps|gnss|rtk|geotag|geoloc)\w*|geo|lat|lon|lng|latitude|longt?itude|altitude|coordinates?|(?:sub)?locations?|locality|places?|landmark|street|postal|adr|city|county|province|country|serial(?:number|no)?|sn)$/i;
const LOCATING_NAME = /^(?:state|coverage|(?:licensor|world)region|licensor\w*address)$/i;
// Sony Ericsson's namespace names the nearest phone mast.
const LOCATING_NAMESPACE = /w3\.org\/2003\/01\/geo|georss\.org|sonyericsson\.com\/cell/;
// This names a position in the picture, and not on Earth.
const HARMLESS = 'exif:SubjectLocation';

// The parts of a position in free text. Every repeat is bounded, so a search takes linear time.
const { raw } = String;
// Text that is read as bytes has Â before a degree sign.
const DEGREES = raw`\s?(?:Â?[°º]|˚|deg(?:rees?)?|d(?=\s?\d))`;
const MINUTES = raw`(?:[^A-Za-z]|min|sec|[ms](?![a-z])){0,24}`;
const ANGLE = raw`(?:\d{4,7}|\d{1,3}(?:(?:[.,]\d{1,16})?${DEGREES}|[.,:\s-]\d))${MINUTES}`;
const [NORTH, EAST] = ['(?:[NS]|[Nn]orth|[Ss]outh)', '(?:[EWO]|[Ee]ast|[Ww]est)'];
const decimals = (least: number): string =>
  raw`[-+−]?(?:1[0-8]\d|0?\d?\d)[.,]\d{${least},18}(?:Â?°)?`;
const pair = (least: number): string =>
  raw`${decimals(least)}(?:[\s,;/|~_]|%2[Cc0]){1,4}${decimals(least)}`;

/** Patterns of coordinates, which are matched with case. */
const POSITIONS = [
  // 59°54'50"N 10°45'08"E, N59 54.834 E10 45.132, and NMEA's 5954.834,N,01045.132,E
  raw`(?<![\d.])${ANGLE}${NORTH}\W{0,4}${ANGLE}${EAST}(?![A-Za-z])`,
  raw`\b${NORTH}:?\s?${ANGLE}${EAST}:?\s?${ANGLE}`,
  // Degrees and minutes, with no hemisphere.
  raw`\d${DEGREES}\s?\d\d?(?:[.,]\d{1,16})?\s?(?:['′’]|â\x80)`,
  // ISO 6709: +59.9139+010.7522/ and +595450+0104508/
  raw`[-+]\d{2,6}\.\d{1,16}[-+]\d{2,7}\.\d|(?<!\w)[-+]\d{4,6}[-+]\d{5,7}(?:[-+]\d{1,5})?/`,
  // 59.9139, 10.7522. An editor's settings are longer lists of numbers, or are below 1.
  raw`(?<![\d.]|\d,|\.\d{1,18}[,;]?\s)(?!0?[.,]\d{1,18}\W{1,4}0[.,])${pair(4)}(?!\d|[,;]?\s?-?\d{1,3}\.\d{4})`,
  // UTM, MGRS and plus codes.
  raw`\b\d\d?\s?[C-X]\s\d{6}(?:\s?m?E)?,?\s\d{7}|\b\d\d?[C-X]\s?[A-Z]{2}\s?\d{4,5}\s?\d{4,5}\b`,
  raw`\b[2-9CFGHJMPQRVWX]{8}\+[2-9CFGHJMPQRVWX]{2}`,
];

/** Patterns that start with a label, which are matched in any case. */
const LABELLED = [
  // geo:lat=59.91, "MAPLatitude": 59.91, <Latitude>59.91 and Lat 59.91
  raw`(?:latitude|longitude|\bm?lat|\bm?lon|\blng|\bgps|\bgeo)(?:["']?\s{0,3}[:=>]\s{0,16}["'(]?[-+NSEW]?\s?\d|\.?\s{0,3}[-+NSEW]?\s?\d{1,3}[.,]\d\d)`,
  raw`(?:location|position|coord[a-z]{0,7}|gps|lat\W?lo?ng?|[?&](?:q|ll)=|/@)\W{0,6}${pair(2)}`,
  // A short link to a map holds no number, but leads to one.
  raw`//(?:maps\.|(?:www\.)?(?:google\.[a-z.]{2,6}/maps|goo\.gl/maps|bing\.com/maps|osm\.org/go|w3w\.co/))`,
  raw`\bserial[ _]?(?:number|no)["'.]?\s{0,3}[:=>]`,
];

const LOCATING_TEXT = [new RegExp(POSITIONS.join('|')), new RegExp(LABELLED.join('|'), 'i')];
const SHORTEST_STATEMENT = 5;

/** Whether free text has a position or a serial number in it. */
export function statesLocation(value: string | Uint8Array): boolean {
  if (value.length < SHORTEST_STATEMENT) return false;
  if (typeof value === 'string') return LOCATING_TEXT.some((form) => form.test(value));
  // Without its zeros and the name of its encoding, a comment in UTF-16 reads as ASCII.
  const text = without(asBuffer(value).toString('latin1'), /\0+/g);
  return statesLocation(text.replace(/^(?:UNICODE|ASCII)/, ''));
}

/** For a tag outside the GPS directory. */
export function isLocatingTag(tag: number, { bytes }: Field): boolean {
  return SERIAL_TAGS.includes(tag) || BLOCK_TAGS.includes(tag) || statesLocation(bytes);
}

/** Looks inside structures too, since an edited file lists the metadata of its ingredients. */
export function withoutLocation(nodes: readonly XmpNode[]): XmpNode[] {
  return nodes.flatMap((each) => {
    if (isLocatingName(each) || statesLocation(each.text)) return [];
    if (each.attributes.length + each.children.length === 0) return each;
    const [attributes, children] = [each.attributes, each.children].map(withoutLocation);
    const emptied = children.length === 0 && !each.text && attributes.every(isSyntax);
    const changed =
      children.length < each.children.length || attributes.length < each.attributes.length;
    return emptied && changed ? [] : { ...each, attributes, children };
  });
}

function isSyntax({ uri }: XmpNode): boolean {
  return uri === NAMESPACES.rdf || uri === NAMESPACES.xml;
}

function isLocatingName(each: XmpNode): boolean {
  if (isSyntax(each)) return false;
  const { uri, local } = each;
  if (LOCATING_NAMESPACE.test(uri) || LOCATING_NAME.test(local)) return true;
  const words = local.match(WORD) ?? [];
  return words.some((word) => LOCATING_WORD.test(word)) && nameOf(each) !== HARMLESS;
}
