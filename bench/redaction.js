// A blurred box against a solid one, with `preserve`, from file to file. The target is 1.5 times.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { readInfo, render } from 'overpaint/io';
import { figure, printTable } from './compositing/table.js';
import { writePhotos } from './files/samples.js';
import { median, timed } from './timing.js';

const ROUNDS = Number(process.argv[2] ?? 9);
const WARM_UP = 3;
const BOX = { width: 300, height: 300 };
const root = mkdtempSync(join(tmpdir(), 'overpaint-bench-'));

// The place matters, since the codes above a box are passed over to reach it.
const PLACES = {
  top: [{ gravity: 'top' }],
  centre: [{ gravity: 'center' }],
  bottom: [{ gravity: 'bottom' }],
  'five in a row': [10, 27, 44, 61, 78].map((left) => ({ gravity: 'left', left: `${left}%` })),
};

async function photos() {
  const sets = process.env.OVERPAINT_TEST_IMAGES;
  if (!sets) return writePhotos(root, 0).then(() => [join(root, 'original.jpg')]);
  const names = readdirSync(join(sets, 'camera')).filter((name) => name.endsWith('.jpg'));
  return names.map((name) => join(sets, 'camera', name));
}

async function milliseconds(input, places, keys) {
  const output = join(root, 'out.jpg');
  rmSync(output, { force: true });
  const layers = places.map((place) => ({ ...BOX, ...place, ...keys }));
  const { seconds } = await timed(1, async () => {
    const { preserved, reason } = await render({ input, layers, preserve: true, output });
    if (!preserved) throw new Error(`${input} was encoded anew: ${reason}`);
  });
  return 1000 * seconds;
}

try {
  const rows = [];
  for (const input of await photos()) {
    const { width, height } = await readInfo(input);
    for (const [name, places] of Object.entries(PLACES)) {
      const rounds = [];
      for (let round = -WARM_UP; round < ROUNDS; round++) {
        const solid = await milliseconds(input, places, { color: 'black' });
        const blurred = await milliseconds(input, places, { backdrop: { blur: 20 } });
        if (round >= 0) rounds.push([solid, blurred, blurred / solid]);
      }
      const medians = [0, 1, 2].map((i) => figure(median(rounds.map((round) => round[i]))));
      rows.push([`${basename(input)}, ${width}×${height}`, name, ...medians]);
    }
  }
  const header = ['photo', 'box', 'solid, ms', 'blurred, ms', 'blurred ÷ solid'];
  printTable('Boxes of 300×300 with preserve', header, rows);
} finally {
  rmSync(root, { recursive: true, force: true });
}
