// Turns each upload into a marked set of pictures: node examples/upload-service.js [FOLDER] [PORT]
// Try it with: curl --data-binary @photo.jpg http://127.0.0.1:8080
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { render } from 'overpaint/io';

const [folder = 'out/uploads', port = 8080] = process.argv.slice(2);
// A small file can hold a huge picture, so both need a limit.
const LIMITS = { maxInputBytes: 20_000_000, maxPixels: 50_000_000 };
const STATUS = {
  ERR_INPUT_TOO_LARGE: 413,
  ERR_PIXEL_LIMIT: 413,
  ERR_UNSUPPORTED_IMAGE: 415,
  ERR_DAMAGED_IMAGE: 422,
};
const logo = new URL('art/mark.svg', import.meta.url);
const mark = { input: logo, width: '20vmin', gravity: 'southeast', margin: '4vmin', shadow: true };

function jobFor(input, name) {
  const outputs = [400, 800, 1600].flatMap((width) => [
    { output: `${name}-${width}.jpg`, resize: { width }, progressive: true },
    { output: `${name}-${width}.webp`, resize: { width } },
  ]);
  const square = { width: 160, height: 160, fit: 'cover' };
  outputs.push({ output: `${name}-square.jpg`, resize: square, layers: [] });
  // All keep a wide-gamut profile, and the JPEGs of an HDR photo stay HDR.
  const kept = { keepGainMap: true, keepMetadata: 'copyright' };
  return { input, layers: mark, quality: 82, ...kept, outputs };
}

async function handle(request, response) {
  const reply = (status, body, headers) => {
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(JSON.stringify(body));
  };
  if (request.method !== 'POST') return reply(405, { error: 'POST a picture' }, { allow: 'POST' });
  const gone = new AbortController();
  response.on('close', () => gone.abort());
  try {
    const job = jobFor(request, `${folder}/${randomUUID()}`);
    const { outputs } = await render(job, { ...LIMITS, signal: gone.signal });
    const files = outputs.map(({ output, type, width, height, size }) => {
      return { name: output.slice(folder.length + 1), type, width, height, size };
    });
    reply(201, files);
  } catch (error) {
    if (gone.signal.aborted || request.errored?.code === 'ECONNRESET') return;
    if (!STATUS[error.code]) console.error(error);
    // The rest of the upload may be unread, so this connection can carry no other.
    reply(STATUS[error.code] ?? 500, { error: error.code }, { connection: 'close' });
  }
}

const server = createServer(handle).listen(port, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${server.address().port}`);
});
