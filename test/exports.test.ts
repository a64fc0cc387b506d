// A name that is listed here has been released, and must stay. Add one only on purpose.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';

const ENTRIES = {
  '.': {
    values: `AlphaColor AlphaComposite AnimationUtils Color ColorSpace ColorUtils OMColor Palette
      composite compositeAsync configure convert createImage info multiplyAlpha premultiply
      toImageData unpremultiply view`,
    types: `AlphaMode Backdrop BackendName Blend ColorJSON ColorLike CompositeAsyncOptions CompositeOptions
      CreateImageOptions Depth Gravity Image ImageDataLike ImageFormat Info Layer Layout PaintContext PixelFormat
      Rectangle Settings`,
  },
  './io': {
    values:
      'encodeImage readImage readInfo render renderAll renderLayer resizeImage setCacheSize writeImage',
    types: `Canvas EncodeOptions Format ImageInfo Input Job JobLayer Length Outcome OutputPolicy ReadOptions
      Chroma Crop Extend Focus InputStream JobBackdrop JobOutput JobRequest LayerRequest Shadow TextSpan Warning
      RenderAllOptions RenderLayerOptions RenderOptions RenderResult Resize ResizeOptions WriteOptions`,
  },
  './queue': {
    values: 'openQueue startWorker',
    types:
      'ProducerOptions QueueAddOptions QueueOptions QueueRenderOptions RenderQueue RenderWorker WorkerOptions',
  },
};

const require = createRequire(import.meta.url);
const manifest = require('overpaint/package.json');
const sorted = (names) => names.split(/\s+/).sort();

/** Every name in a declaration file made of re-exports, as each entry's is. */
function declared(file) {
  const text = readFileSync(file, 'utf8');
  return Array.from(text.matchAll(/^export (.*)$/gm)).flatMap(([line, rest]) => {
    const [, names, path] = /^(?:type )?(?:\*|\{(.*)\}) from '(.*)\.js';/.exec(rest) ?? [];
    if (!path) throw new Error(`not a re-export: ${line}`);
    if (!names) return declared(new URL(`${path}.d.ts`, file));
    return names.split(',').flatMap((name) => name.match(/(\w+)\s*$/)?.[1] ?? []);
  });
}

test('there are three entries and one command', () => {
  expect(Object.keys(manifest.exports)).toEqual([...Object.keys(ENTRIES), './package.json']);
  expect(Object.keys(manifest.bin)).toEqual(['overpaint']);
});

test.each(Object.entries(ENTRIES))('%s exports exactly its listed names', (entry, listed) => {
  expect(Object.keys(require(`overpaint${entry.slice(1)}`)).sort()).toEqual(sorted(listed.values));
  const { types: paths } = manifest.exports[entry];
  const types = new URL(`../${paths.require ?? paths}`, import.meta.url);
  expect(declared(types).sort()).toEqual(sorted(`${listed.values} ${listed.types}`));
});
