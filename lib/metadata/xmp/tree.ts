/** The namespaces that we look into, by their usual prefixes. */
export const NAMESPACES = {
  x: 'adobe:ns:meta/',
  xml: 'http://www.w3.org/XML/1998/namespace',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  dc: 'http://purl.org/dc/elements/1.1/',
  dcterms: 'http://purl.org/dc/terms/',
  cc: 'http://creativecommons.org/ns#',
  plus: 'http://ns.useplus.org/ldf/xmp/1.0/',
  xmp: 'http://ns.adobe.com/xap/1.0/',
  xmpRights: 'http://ns.adobe.com/xap/1.0/rights/',
  xmpNote: 'http://ns.adobe.com/xmp/note/',
  photoshop: 'http://ns.adobe.com/photoshop/1.0/',
  pdf: 'http://ns.adobe.com/pdf/1.3/',
  tiff: 'http://ns.adobe.com/tiff/1.0/',
  exif: 'http://ns.adobe.com/exif/1.0/',
  exifEX: 'http://cipa.jp/exif/1.0/',
  GPano: 'http://ns.google.com/photos/1.0/panorama/',
  Container: 'http://ns.google.com/photos/1.0/container/',
  Item: 'http://ns.google.com/photos/1.0/container/item/',
  hdrgm: 'http://ns.adobe.com/hdr-gain-map/1.0/',
  HDRGainMap: 'http://ns.apple.com/HDRGainMap/1.0/',
  apdi: 'http://ns.apple.com/pixeldatainfo/1.0/',
} as const;

export const PREFIXES: ReadonlyMap<string, string> = new Map(
  Object.entries(NAMESPACES).map(([prefix, uri]) => [uri, prefix]),
);

/** An element or an attribute. */
export interface XmpNode {
  readonly uri: string;
  readonly prefix: string;
  readonly local: string;
  readonly attributes: readonly XmpNode[];
  readonly children: readonly XmpNode[];
  /** Empty where there are children. */
  readonly text: string;
}

export type Name = `${keyof typeof NAMESPACES}:${string}`;

/** Such as `dc:rights`, whatever prefix the file chose. Another namespace is given in full. */
export function nameOf({ uri, local }: XmpNode): string {
  return `${PREFIXES.get(uri) ?? uri}:${local}`;
}

export function node(
  name: Name,
  content: string | readonly XmpNode[],
  attributes: readonly XmpNode[] = [],
): XmpNode {
  const [prefix, local] = name.split(':') as [keyof typeof NAMESPACES, string];
  const [text, children] = typeof content === 'string' ? [content, []] : ['', content];
  return { uri: NAMESPACES[prefix], prefix, local, attributes, children, text };
}

export function someNode(each: XmpNode, test: (node: XmpNode) => boolean): boolean {
  const deeper = (inner: XmpNode): boolean => someNode(inner, test);
  return test(each) || each.attributes.some(deeper) || each.children.some(deeper);
}

/** A simple value, or every item of a list. */
export function textsOf({ text, children }: XmpNode): string[] {
  return children.length > 0 ? children.flatMap(textsOf) : [text];
}
