// Makes every kind of JPEG that `preserve` patches, with libjpeg-turbo's cjpeg.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** cjpeg's arguments. One that holds a semicolon is a scan script. */
export const KINDS = {
  '4:4:4': ['-sample', '1x1'],
  '4:2:2': ['-sample', '2x1'],
  '4:4:0': ['-sample', '1x2'],
  '4:2:0': ['-sample', '2x2'],
  '4:1:1': ['-sample', '4x1'],
  '4:1:0': ['-sample', '4x2'],
  'thirds of chroma': ['-sample', '3x1'],
  'unlike chroma planes': ['-sample', '2x2,2x1,1x2'],
  grey: ['-grayscale'],
  'grey that states 2×2': ['-grayscale', '-sample', '2x2'],
  RGB: ['-rgb'],
  'a restart each row': ['-restart', '1'],
  'a restart each MCU': ['-restart', '1B', '-sample', '2x1'],
  'a restart every 7 MCUs, optimised': ['-restart', '7B', '-optimize'],
  optimised: ['-optimize'],
  'quality 100, optimised': ['-quality', '100', '-optimize', '-sample', '1x1'],
  'quality 100': ['-quality', '100'],
  '16-bit quantisers': ['-quality', '8'],
  'a scan for each component': ['-scans', '0;1;2;'],
  'two scans with restarts': ['-scans', '0;1 2;', '-restart', '5B', '-optimize'],
  progressive: ['-progressive'],
  'progressive with restarts': ['-progressive', '-restart', '3B', '-sample', '2x1'],
  'progressive grey': ['-progressive', '-grayscale'],
  'progressive, quality 100': ['-progressive', '-quality', '100'],
};

/** RGB with smooth parts, edges, grain, and colours at the ends of the range. */
export function scene(width, height) {
  const data = new Uint8ClampedArray(width * height * 3);
  let state = 1;
  for (let i = 0; i < width * height; i++) {
    const [x, y] = [i % width, Math.floor(i / width)];
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const grain = (state / 2 ** 32 - 0.5) * (y % 48 < 24 ? 40 : 4);
    const edge = (x + 2 * y) % 61 < 9 ? 110 : 0;
    const color = [150 + 130 * Math.sin(x / 17), 120 + 90 * Math.cos(y / 11), (x + y) % 256];
    data.set(
      color.map((level) => level + grain + edge),
      3 * i,
    );
  }
  return { data, width, height, layout: 'rgb' };
}

/** Encodes RGB pixels, at quality 90 unless the arguments say otherwise. */
export function cjpeg({ data, width, height }, args = []) {
  const folder = mkdtempSync(join(tmpdir(), 'overpaint-cjpeg-'));
  try {
    const script = join(folder, 'scans');
    writeFileSync(script, args.find((arg) => arg.includes(';')) ?? '');
    const all = ['-quality', '90', ...args.map((arg) => (arg.includes(';') ? script : arg))];
    const input = Buffer.concat([Buffer.from(`P6 ${width} ${height} 255\n`), new Uint8Array(data)]);
    return execFileSync('cjpeg', all, { input, stdio: 'pipe', maxBuffer: 2 ** 30 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
