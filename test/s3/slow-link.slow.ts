// The command, with its default settings, through a slow TLS proxy in front of a mock of S3.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { run } from '../cli/helpers.js';
import { folderWith } from '../helpers/files.js';
import { listenOnLoopback, mockS3 } from './mock.js';
import { environmentFor } from './server.js';

const CERTIFICATE =
  'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1';

/** All its connections share one uplink. */
function slowProxy(folder, port, megabits) {
  let free = 0;
  async function* throttled(chunks) {
    for await (const chunk of chunks) {
      free = Math.max(free, performance.now() - 20) + chunk.length / (125 * megabits);
      await sleep(Math.max(0, free - performance.now()));
      yield chunk;
    }
  }
  expect(spawnSync('openssl', CERTIFICATE.split(' '), { cwd: folder.root }).status).toBe(0);
  return createServer({ key: folder.read('key.pem'), cert: folder.read('cert.pem') }, (socket) => {
    pipeline(socket, throttled, connect(port, '127.0.0.1'), socket).catch(() => {});
  });
}

test.each([
  [1, 3],
  [48, 20],
])(
  '%i large photos go up through %i Mbit/s, each at the first attempt',
  async (count, megabits) => {
    const raw = { width: 2000, height: count === 1 ? 3000 : 1350, channels: 3 };
    const noise = sharp(randomBytes(raw.width * raw.height * 3), { raw });
    const photo = await noise.jpeg({ quality: 100 }).toBuffer();
    expect(photo.length).toBeGreaterThan(3_500_000);
    const names = Array.from({ length: count }, (_, i) => `in/${i}.jpg`);
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, photo])));
    const s3 = await mockS3();
    const port = await listenOnLoopback(slowProxy(folder, s3.port, megabits));
    const env = {
      ...environmentFor(`https://127.0.0.1:${port}`),
      NODE_EXTRA_CA_CERTS: folder.path('cert.pem'),
    };
    const line = 'batch in --color red --width 8 --height 8 --preserve --out-dir s3://b/out';
    expect(await run(folder, line, { env })).toMatchObject({ status: 0 });
    expect([s3.objects.size, s3.sent('PUT').length]).toEqual([count, count]);
  },
);
