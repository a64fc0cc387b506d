// Servers on loopback for the answers that Ceph does not give.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Listens for one test, and gives the port. */
export async function listenOnLoopback(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections?.());
  return server.address().port;
}

/** Keeps objects in memory, and checks no signature. `faultFor` is as in proxy.js. */
export async function mockS3(given = {}, faultFor = () => {}) {
  const objects = new Map(Object.entries(given));
  const requests = [];
  const handle = async (request, response) => {
    const { method, url, headers } = request;
    const kind = url.includes('list-type') ? 'LIST' : method;
    const key = decodeURIComponent(url.split('?')[0].split('/').slice(2).join('/'));
    requests.push({ kind, key, headers });
    const pass = async (more) => {
      if (kind === 'LIST') return response.writeHead(501).end();
      if (kind === 'PUT') objects.set(key, await buffer(request));
      const bytes = objects.get(key);
      if (!bytes) return response.writeHead(404).end();
      const body = kind === 'PUT' ? '' : bytes;
      const etag = `"${createHash('md5').update(bytes).digest('hex')}"`;
      response.writeHead(200, { etag, 'content-length': body.length, ...more }).end(body);
    };
    await (faultFor({ kind, key }) ?? (() => pass()))({ request, response, pass });
  };
  const server = createServer((request, response) => {
    handle(request, response).catch(() => response.destroy());
  });
  const port = await listenOnLoopback(server);
  const sent = (kind, key) =>
    requests.filter((each) => each.kind === kind && (!key || each.key === key));
  return { port, endpoint: `http://127.0.0.1:${port}`, objects, requests, sent };
}
