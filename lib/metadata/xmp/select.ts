import { swapsAxes } from '../orientation.js';
import { holdsPicture } from '../previews.js';
import { nonBlank, RIGHTS, type Rights } from '../rights.js';
import type { Selection } from '../types.js';
import { withGeometry } from './geometry.js';
import { NAMESPACES, type Name, nameOf, node, someNode, textsOf, type XmpNode } from './tree.js';

// The properties that hold each right: the standard one first, and then its older names.
const PLACES: Readonly<Record<keyof Rights, readonly Name[]>> = {
  creator: ['dc:creator', 'tiff:Artist', 'xmp:Author', 'pdf:Author', 'photoshop:Author'],
  copyright: ['dc:rights', 'tiff:Copyright', 'photoshop:Copyright'],
  credit: ['photoshop:Credit'],
};
const LICENCE =
  /^(?:xmpRights:|cc:|dcterms:(?:license|rights|rightsHolder)$|plus:(?:(?:Licensor|CopyrightOwner|ImageCreator)(?:Name|URL)?|TermsAndConditions(?:Text|URL)|CreditLineRequired|CopyrightStatus|DataMining|OtherConstraints)$)/;

// Namespaces about previews, or about the videos, depth maps and gain maps after a picture.
const ATTACHMENTS =
  /ns\.google\.com\/photos\/(?!1\.0\/panorama)|ns\.adobe\.com\/(?:hdr-gain-map|xmp\/note|xap\/1\.0\/g\/img)|ns\.apple\.com\/(?:HDR|pixeldatainfo|depth|portrait|semantic)|ns\.xdm\.org/i;
const ATTACHMENT_NAMES = /thumbnail|preview|motionphoto|microvideo|livephoto|gainmap|makernote/i;
// How the input was stored, and the digests and signatures of its bytes.
const STORAGE =
  /^(?:dc:format|dcterms:provenance|photoshop:(?:ICCProfile|ColorMode|\w+Digest)|exifEX:(?:Gamma|InteroperabilityIndex)|exif:(?:Gamma|NativeDigest|CompressedBitsPerPixel)|tiff:(?:NativeDigest|BitsPerSample|Compression|PhotometricInterpretation|SamplesPerPixel|PlanarConfiguration|YCbCr\w+|TransferFunction|WhitePoint|PrimaryChromaticities|ReferenceBlackWhite))$/;

const isPicture = ({ text }: XmpNode): boolean => holdsPicture(text);

function isAttachment(each: XmpNode): boolean {
  return ATTACHMENTS.test(each.uri) || ATTACHMENT_NAMES.test(each.local) || isPicture(each);
}

export function xmpRights(properties: readonly XmpNode[]): Rights {
  const texts = (key: keyof Rights): string[] =>
    PLACES[key].flatMap((name) => {
      const property = properties.find((each) => nameOf(each) === name);
      return property ? nonBlank(textsOf(property)) : [];
    });
  return { creator: texts('creator'), copyright: texts('copyright'), credit: texts('credit') };
}

/** Creator, copyright, credit and licence, without the addresses and numbers inside them. */
export function onlyRights(properties: readonly XmpNode[]): XmpNode[] {
  const names: readonly string[] = Object.values(PLACES).flat();
  const wanted = (each: XmpNode): boolean =>
    names.includes(nameOf(each)) || LICENCE.test(nameOf(each));
  const trimmed = (nodes: readonly XmpNode[]): XmpNode[] =>
    nodes
      .filter((each) => wanted(each) || each.uri === NAMESPACES.rdf || nameOf(each) === 'xml:lang')
      .map((each) => ({
        ...each,
        attributes: trimmed(each.attributes),
        children: trimmed(each.children),
      }));
  return trimmed(properties.filter((each) => wanted(each) && !someNode(each, isPicture)));
}

/** All that is still true of the output. `was` is the input's orientation. */
export function stillTrue(
  properties: readonly XmpNode[],
  selection: Selection,
  was: number,
): XmpNode[] {
  const { orientation, width, height } = selection;
  const textOf = (name: Name) => properties.find((each) => nameOf(each) === name)?.text;
  const turned = swapsAxes(was) !== swapsAxes(orientation);
  const current = new Map<string, number | string | undefined>([
    ['tiff:Orientation', orientation],
    ['tiff:ImageWidth', width],
    ['tiff:ImageLength', height],
    ['exif:PixelXDimension', width],
    ['exif:PixelYDimension', height],
    ['tiff:XResolution', turned ? textOf('tiff:YResolution') : undefined],
    ['tiff:YResolution', turned ? textOf('tiff:XResolution') : undefined],
  ]);
  return withGeometry(properties, selection, was).flatMap((each) => {
    const name = nameOf(each);
    const value = current.get(name);
    const stale = STORAGE.test(name) || (name === 'exif:ColorSpace' && each.text.trim() !== '1');
    if (stale) return [];
    const now = value === undefined ? each : node(name as Name, `${value}`);
    return someNode(now, isAttachment) ? [] : now;
  });
}

/** Whether text that is not XMP shows no sign of anything that `stillTrue` would take out. */
export function seemsHarmless(text: string): boolean {
  const signs = [ATTACHMENTS, ATTACHMENT_NAMES, /ColorSpace|ICCProfile|Dimension|ImageWidth|&#/];
  return !holdsPicture(text) && !signs.some((sign) => sign.test(text));
}

/** Adds creators, copyright and credits to those that the properties already have. */
export function withRights(properties: readonly XmpNode[], added: Rights): XmpNode[] {
  let result = [...properties];
  for (const key of RIGHTS.filter((each) => added[each].length > 0)) {
    const [name] = PLACES[key];
    const old = result.find((each) => nameOf(each) === name);
    const said = old ? nonBlank(textsOf(old)) : [];
    result = result.filter((each) => each !== old);
    if (key === 'creator') {
      const items = [...said, ...added.creator].map((text) => node('rdf:li', text));
      result.push(node(name, [node('rdf:Seq', items)]));
    } else if (key === 'credit') {
      result.push(node(name, [...said, ...added.credit].join('; ')));
    } else {
      // The first item is the default, and the others are its translations.
      const [first = old, ...translations] = old?.children[0]?.children ?? [];
      const text = nonBlank([first?.text, ...added.copyright]).join('\n');
      const item = node('rdf:li', text, [node('xml:lang', 'x-default')]);
      result.push(node(name, [node('rdf:Alt', [item, ...translations])]));
    }
  }
  return result;
}
