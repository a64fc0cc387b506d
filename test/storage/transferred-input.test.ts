import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readImage, render } from '../../lib/io/index.js';
import { coded, folderWith, png, texture } from '../helpers/files.js';

const picture = png(300, 300, texture);
const encoded = (format) => async () => (await render({ input: picture, layers: [], format })).data;
const asBase = (input) => ({ input, layers: { color: 'red', width: 8, height: 8 } });

test.each([
  ['a PNG base', encoded('png'), asBase],
  ['a JPEG base', encoded('jpeg'), asBase],
  ['a JPEG that is patched', encoded('jpeg'), (input) => ({ ...asBase(input), preserve: true })],
  ['a layer', encoded('webp'), (input) => ({ input: picture, layers: { input } })],
  ['a decoded base', () => readImage(picture), asBase],
])(
  '%s that is transferred in mid-job gets a code, and nothing is written',
  async (_, make, jobOf) => {
    for (const turns of [0, 1]) {
      const [folder, made] = [folderWith(), await make()];
      const copy = Uint8Array.from(made.data ?? made);
      const job = jobOf(made.data ? { ...made, data: copy } : copy);
      const { data } = await render(job);
      const ending = render({ ...job, output: folder.path('out') }).catch((error) => error);
      if (turns) await nextTurn();
      structuredClone(copy.buffer, { transfer: [copy.buffer] });
      // A JPEG may be finished within that one turn, and must then be the right one.
      if (turns && (await ending).output) return expect(folder.read('out').equals(data)).toBe(true);
      expect(await ending).toMatchObject(coded('ERR_DETACHED_BUFFER', 'transferred'));
      expect(folder.list()).toEqual([]);
    }
  },
);
