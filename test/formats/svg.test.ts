import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { loadSharp } from '../../lib/formats/sharp/load.js';
import { readImage, render } from '../../lib/io/index.js';
import { CLEAR, coded, folderWith, pixelsOf, png, RED, svg } from '../helpers/files.js';
import { pixelAt } from './colors.js';
import { expectSurvivesMutation } from './mutate.js';

const SIZE = 'width="40" height="20"';
const drawing = (body) => svg(`${SIZE} xmlns:xlink="http://www.w3.org/1999/xlink"`, body);
const uri = (type, bytes) => `data:${type};base64,${bytes.toString('base64')}`;
const image = (href, more = '') => `<image ${SIZE} ${more} xlink:href="${href}"/>`;
const GROUND = `<rect id="ground" ${SIZE} fill="red"/>`;
const DOT = (fill) => `<rect x="30" width="5" height="5" fill="${fill}"/>`;
const red = png(2, 1, RED);
const tiff = await sharp(red).tiff().toBuffer();
const TEXT = '<text x="20" y="15" class="a">Hi</text>';
const FACE = '@font-face { font-family: "Own Face"; src: url(data:font/woff2;base64,AAAA) }';
const GOOGLE = 'https://fonts.example/css2?family=Own+Face:wght@400;700&amp;display=swap';
const HTML = '<p xmlns="http://www.w3.org/1999/xhtml">Hi</p>';
const FAILS = 'requiredExtensions="http://ns.adobe.com/AdobeIllustrator/10.0/"';

// sharp's WebAssembly build has resvg in place of librsvg, and no fonts.
const isResvg = 'resvg' in (await loadSharp()).versions;
const NO_FONTS = 'has no fonts';

test('that build is used in Electron on Linux, and only there', () => {
  expect(isResvg).toBe('electron' in process.versions && process.platform === 'linux');
});

test.each([
  ['"logo.png"', image('logo.png')],
  ['"a&b.png"', `${image('hidden.png', 'display="none"')}${GROUND}${image('a&amp;b.png')}`],
  ['"icons.svg#a"', '<use href="icons.svg#a"/>'],
  ['"paints.svg#a"', `<rect ${SIZE} fill="url(paints.svg#a)"/>`],
  ['"clips.svg#a"', `<style>rect { clip-path: url("clips.svg#a") }</style>${GROUND}`],
  ['"stops.svg#a"', `<linearGradient id="a" href="stops.svg#a"/><rect ${SIZE} fill="url(#a)"/>`],
  ['"var(--ink, blue)"', `<g style="--ink: red"><rect ${SIZE} fill="var(--ink, blue)"/></g>`],
  [
    'font "Own Face"',
    `<style>@import url(${GOOGLE}); .a { font-family: Own Face, serif }</style>${TEXT}`,
  ],
  ['"inner.png"', image(uri('image/svg+xml', drawing(GROUND + image('inner.png'))))],
  ['embedded "image/tiff"', image(uri('image/tiff', tiff))],
  ['embedded "image/png"', image(uri('image/png', red.subarray(0, 40)))],
  ['font "Own Face"', `<style><![CDATA[${FACE} .a { font: 9px 'Own Face' }]]></style>${TEXT}`],
  ['font "Old"', `<font><font-face font-family="Old"/></font><g font-family="Old">${TEXT}</g>`],
  ['<foreignObject>', `<foreignObject ${SIZE}>${HTML}</foreignObject>`],
  ['its symbols', `<symbol id="a">${GROUND}</symbol>`],
  ['<textPath>', '<path id="p" d="M0 15H40"/><text><textPath href="#p">Hi</textPath></text>'],
  ['"var(--ink)"', `<style>:root { --ink: blue } rect { fill: var(--ink) }</style>${GROUND}`],
  ['"oklch(0.6 0.2 30)"', `<rect ${SIZE} fill="oklch(0.6 0.2 30)"/>`],
  ['<flowRoot>', '<flowRoot><flowPara>Hi</flowPara></flowRoot>'],
])('what would be left out is named: %s', async (part, body) => {
  const name = isResvg && body.includes('<text') ? NO_FONTS : part;
  for (const file of [drawing(body), gzipSync(drawing(body))])
    await expect(readImage(file)).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', name));
});

test.each([
  ['an embedded PNG', image(uri('image/png', red))],
  ['an embedded PNG that is clear', GROUND + image(uri('image/png', png(2, 1, CLEAR)))],
  ['an embedded SVG', image(uri('image/svg+xml', drawing(GROUND)))],
  ['a link to its own part', `<defs>${GROUND}</defs><use href="#ground"/>`],
  [
    'a new colour beside a plain one',
    `<rect ${SIZE} fill="red" style="fill:color(display-p3 1 0 0)"/>`,
  ],
  ['a new colour that does not show', `<rect ${SIZE} fill="oklch(0.6 0.2 30)"/>${GROUND}`],
  ['a hyperlink', `<a href="page.html">${GROUND}</a>`],
  ['a link in a comment', `<!-- ${image('old.png')} -->${GROUND}`],
  ['a link in a hidden layer', `${GROUND}<g style="display:none">${image('sketch.png')}</g>`],
  ['a font that no text uses', `<style>${FACE}</style>${GROUND}${TEXT}`],
  ['a font and no text', `<style>${FACE} g { font-family: 'Own Face' }</style>${GROUND}`],
  ['a fallback', `<switch><foreignObject ${FAILS}>${HTML}</foreignObject>${GROUND}</switch>`],
  [
    'a font in an unused rule',
    `<style>${FACE} .b { font-family: 'Own Face' }</style>${GROUND}${TEXT}`,
  ],
  [
    'a font for hidden text',
    `<style>${FACE}</style>${GROUND}<g display="none" font-family="Own Face">${TEXT}</g>`,
  ],
  [
    'a font after one that is there',
    `<style>${FACE} .a { font: 9px serif, 'Own Face' }</style>${GROUND}${TEXT}`,
  ],
  [
    'a font whose name is part of another',
    `<style>${FACE} .a { font-family: 'My Own Face' }</style>${GROUND}${TEXT}`,
  ],
  ['a linked font that no text uses', `<style>@import '${GOOGLE}';</style>${GROUND}${TEXT}`],
  [
    'a link in an unused rule',
    `<style>.b { fill: url(a.svg#a); mask: url(a.svg#b) }</style>${GROUND}`,
  ],
  ['an unused gradient that links', `<linearGradient id="a" href="stops.svg#a"/>${GROUND}`],
  ['a hidden link to a shape', `${GROUND}<use href="icons.svg#a" display="none"/>`],
  ['a hidden use of a missing id', `${GROUND}<defs><use href="#gone"/></defs>`],
  ['a use before its shape', `<use href="#ground"/><defs>${GROUND}</defs>`],
  [
    'rules in a comment',
    `<style>/* @import "a.css"; rect { fill: url(a.svg#a) } */</style>${GROUND}`,
  ],
  [
    'a style sheet in a comment',
    `<!-- <?xml-stylesheet href="a.css"?><style>@import "a.css";</style> -->${GROUND}`,
  ],
  ['CSS in its description', `<desc>fill: url(a.svg#a); fill: var(--a)</desc>${GROUND}`],
  [
    'a variable that is black',
    `<style>:root { --a: var(--b); --b: #000 }</style>${GROUND}${DOT('var(--a)')}`,
  ],
  [
    'a variable that only a dark theme changes',
    `<style>:root { --a: black } .dark { --a: white } @media (prefers-color-scheme: dark) { :root { --a: white } }</style>${GROUND}${DOT('var(--a)')}`,
  ],
  [
    'a variable that is its fallback',
    `<style>svg { --a: blue }</style>${GROUND}${DOT('var(--a, #00f)')}`,
  ],
  ['a variable that nothing defines', GROUND + DOT('var(--a)')],
  ['a new colour that is black', GROUND + DOT('oklch(0 0 0)')],
  [
    'flowed text beside the page',
    `${GROUND}<flowRoot><flowRegion><rect x="50" width="9" height="9"/></flowRegion><flowPara>Hi</flowPara></flowRoot>`,
  ],
  ['empty flowed text', `${GROUND}<flowRoot><flowPara> </flowPara></flowRoot>`],
])('an SVG with %s is drawn', async (what, body) => {
  const drawn = render({ input: drawing(body), layers: [] });
  const hasText = body.endsWith(TEXT);
  if (isResvg && (hasText || /beside a plain one|its fallback/.test(what))) {
    const cause = hasText ? NO_FONTS : 'the colour';
    return expect(drawn).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', cause));
  }
  const { data, warnings } = await drawn;
  const doubts = isResvg && /dark theme/.test(what) ? [coded('SVG_MAY_DIFFER', '--a')] : undefined;
  expect([(await pixelsOf(data)).at(5, 10), warnings]).toEqual([RED, doubts]);
});

test.each([
  ['rebeccapurple', [102, 51, 153, 255]],
  ['rgb(255 0 0 / 20%)', [255, 0, 0, 51]],
  ['rgba(255, 0, 0, 20%)', [255, 0, 0, 51]],
])('%s is drawn by librsvg, and named by resvg', async (fill, pixel) => {
  const read = readImage(drawing(`<rect ${SIZE} fill="${fill}"/>`));
  if (isResvg) await expect(read).rejects.toMatchObject(coded('ERR_UNSUPPORTED_IMAGE', fill));
  else expect(pixelAt(await read, 5, 10)).toEqual(pixel);
});

test('a file on the disk that an SVG links to is never drawn', async () => {
  const path = folderWith({ 'red.png': red }).path('red.png');
  await expect(readImage(drawing(image(path)))).rejects.toMatchObject(
    coded('ERR_UNSUPPORTED_IMAGE', 'the linked file'),
  );
});

test.each([
  ['SVG_MAY_DIFFER', '"theme.css"', drawing(`<style>@import url("theme.css");</style>${GROUND}`)],
  [
    'SVG_MAY_DIFFER',
    '"a.css"',
    `<?xml-stylesheet type="text/css" href="a.css"?>${drawing(GROUND)}`,
  ],
  ['SVG_MAY_DIFFER', '"a.svg#a"', drawing(GROUND + DOT('url(a.svg#a) blue'))],
  ['SVG_MAY_DIFFER', 'color-mix', drawing(GROUND + DOT('color-mix(in srgb, red, blue)'))],
  [
    'SVG_MAY_DIFFER',
    'var(--a)',
    drawing(`<style>svg { --a: black } #ground { --a: red }</style>${GROUND}${DOT('var(--a)')}`),
  ],
  [
    'SVG_MISSING_ID',
    '"#gone"',
    drawing(`${GROUND}<!-- <g id="gone"/> --><use xlink:href="#gone"/>`),
  ],
])('%s is the warning about %s, in a base and in a layer', async (code, name, file) => {
  const input = Buffer.from(file);
  for (const job of [
    { input, layers: [] },
    { canvas: { width: 40, height: 20 }, layers: { input } },
  ]) {
    const { data, warnings } = await render(job);
    expect([(await pixelsOf(data)).at(5, 10), warnings]).toEqual([RED, [coded(code, name)]]);
  }
});

test("a font that is not installed is the machine's fault", async () => {
  const file = drawing(
    `<style>${FACE}</style><g style="font-family:&quot;Own Face&quot;">${TEXT}</g>`,
  );
  await expect(readImage(file)).rejects.toMatchObject({ fault: 'machine' });
});

const PROLOGUE = '<?xml version="1.0"?>\n<!DOCTYPE svg [ <!ENTITY c "red"> ]>\n';

test.each([
  ['zipped', gzipSync(drawing(GROUND))],
  ['with entities', Buffer.from(`\ufeff${PROLOGUE}${drawing(`<rect ${SIZE} fill="&c;"/>`)}`)],
  ['in UTF-16', Buffer.from(`\ufeff${PROLOGUE}${drawing(GROUND)}`, 'utf16le')],
])('an SVG %s is drawn', async (_, file) => {
  expect(pixelAt(await readImage(file), 5, 10)).toEqual(RED);
});

test('an inch is 72 pixels', async () => {
  const file = svg('width="2in" height="1in" viewBox="0 0 2 1"', '');
  expect(await readImage(file)).toMatchObject({ width: 144, height: 72 });
});

test('spoilt files give a picture or a coded error', () =>
  expectSurvivesMutation(
    drawing(
      `<style>${FACE}</style>${image(uri('image/png', red))}<g display="none">${image('a')}</g>${' '.repeat(900)}`,
    ),
  ));
