import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';
import { expect, test } from 'vitest';
import { readXmp } from '../../lib/metadata/xmp/read.js';
import { mutations, ROUNDS } from './blocks.js';

const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
const PACKET = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><r:RDF xmlns:r="${RDF}"><!-- <a> -->
<r:Description r:about='' xmlns:a="urn:a" a:one='"1"\t&#9;&lt;>\r\n' >
  <a:two xml:lang="en">b &amp; <![CDATA[<c> &amp;]]>&#x1F600;&#233;\r\n<?pi ?>ü </a:two >
  <a:three xmlns:a="urn:b"><r:Bag><r:li a:x="1"/><r:li><a:three>deep</a:three></r:li></r:Bag></a:three>
  <four xmlns="urn:c"><five></five></four><a:threes/>
</r:Description></r:RDF></x:xmpmeta>`;

const plain = ({ uri, local, attributes, children, text }) => [
  uri,
  local,
  attributes.map(plain),
  children.map(plain),
  text,
];

/** Gives nothing for text that xmldom has any doubt about. */
function byXmldom(xml) {
  const elements = (parent) => [...parent.childNodes].filter(({ nodeType }) => nodeType === 1);
  const attributes = (element) =>
    [...element.attributes]
      .filter(({ namespaceURI, name }) => namespaceURI && !/^xmlns(:|$)/.test(name))
      .map(({ namespaceURI, localName, value }) => [namespaceURI, localName, [], [], value]);
  const tree = (element) => {
    const children = elements(element).map(tree);
    const text = [...element.childNodes]
      .filter(({ nodeType }) => nodeType === 3 || nodeType === 4)
      .map(({ data }) => data);
    return [
      element.namespaceURI ?? '',
      element.localName,
      attributes(element),
      children,
      children.length > 0 ? '' : text.join(''),
    ];
  };
  try {
    const parsed = new DOMParser({ onError: onWarningStopParsing }).parseFromString(
      xml,
      'text/xml',
    );
    const all = elements(parsed.getElementsByTagNameNS(RDF, 'RDF')[0]).flatMap((each) => [
      ...attributes(each),
      ...elements(each).map(tree),
    ]);
    return all.filter(
      ([uri, local], i) =>
        uri &&
        uri !== RDF &&
        all.findIndex((other) => other[0] === uri && other[1] === local) === i,
    );
  } catch {
    return undefined;
  }
}

test('whatever xmldom reads without a doubt is read alike', () => {
  let compared = 0;
  for (const bytes of [Buffer.from(PACKET), ...mutations(Buffer.from(PACKET), 5 * ROUNDS)]) {
    const xml = bytes.toString().replace(/[^\t\n\r -~ü]/g, 'z');
    const wanted = byXmldom(xml);
    if (!wanted) continue;
    compared++;
    expect(readXmp(xml).properties.map(plain), xml).toEqual(wanted);
  }
  expect(compared).toBeGreaterThan(ROUNDS / 5);
});

test('an ampersand that its writer did not escape stays, and no entity is expanded', () => {
  const xml = PACKET.replace('b &amp; ', 'R&D &nbsp; &#x110000; ');
  expect(readXmp(xml).properties[1].text).toMatch(/^R&D &nbsp; &#x110000; <c>/);
});
