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
// The last is of the phone mast that was nearest.
const LOCATING_NAMESPACE = /w3\.org\/2003\/01\/geo|georss\.org|sonyericsson\.com\/cell/;
// A place in the picture, and not in the world.
const HARMLESS = 'exif:SubjectLocation';

// As programs write them into comments and keywords: `geo:lat=59.91`, `"MAPLatitude": 59.91`.
const LOCATING_TEXT =
  /(?:latitude|longitude|\blat|\blon|\blng|\bgps|\bgeo)["']?\s{0,3}[:=]\s{0,3}["'(]?[-+NSEW]?\s?\d|\bserial[ _]?(?:number|no)["'.]?\s{0,3}[:=]/i;
const SHORTEST_STATEMENT = 5;

/** Whether free text has a position or a serial number in it, in a form that a program wrote. */
export function statesLocation(value: string | Uint8Array): boolean {
  if (value.length < SHORTEST_STATEMENT) return false;
  if (typeof value === 'string') return LOCATING_TEXT.test(value);
  // Without its zeros and the name of its encoding, a comment in UTF-16 reads as ASCII.
  const text = without(asBuffer(value).toString('latin1'), /\0+/g);
  return LOCATING_TEXT.test(text.replace(/^(?:UNICODE|ASCII)/, ''));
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
