// A real S3 server on loopback, for the tests and the benchmark.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as sdk from '@aws-sdk/client-s3';
import pMap from 'p-map';

const SCRIPT = fileURLToPath(new URL('ceph.sh', import.meta.url));
const START_TIMEOUT_MS = 120_000;

/** Everything that tells the SDK where to go, so that it asks no other host and reads no file. */
export function environmentFor(endpoint, user = 'test') {
  if (!['127.0.0.1', 'localhost'].includes(new URL(endpoint).hostname)) {
    throw new Error(`the tests use only a server on loopback, and not ${endpoint}`);
  }
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: user,
    AWS_SECRET_ACCESS_KEY: `${user}secret`,
    AWS_SESSION_TOKEN: '',
    AWS_PROFILE: '',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_WEB_IDENTITY_TOKEN_FILE: '',
    AWS_CONTAINER_CREDENTIALS_FULL_URI: '',
    AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: '',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_EC2_METADATA_SERVICE_ENDPOINT: endpoint,
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Gives the endpoint that OVERPAINT_TEST_S3 names, or starts a server that ends with the process. */
export async function serve() {
  if (process.env.OVERPAINT_TEST_S3) return process.env.OVERPAINT_TEST_S3;
  const folder = mkdtempSync(join(tmpdir(), 'overpaint-s3-'));
  const ports = await freePorts(2);
  const server = spawn('bash', [SCRIPT, folder, ...ports], { detached: true });
  process.on('exit', () => {
    if (server.exitCode === null) process.kill(-server.pid, 'SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  await new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`Ceph did not start; see the top of ${SCRIPT}\n${log}`));
    server.on('exit', fail).stdout.on('data', (text) => /ready:/.test(text) && resolve());
    setTimeout(fail, START_TIMEOUT_MS).unref();
  });
  for (const handle of [server, server.stdout, server.stderr]) handle.unref();
  return `http://127.0.0.1:${ports[0]}`;
}

/** A new bucket that holds `objects`, and the bare SDK's view of it. */
export async function bucketWith(endpoint, objects = {}) {
  Object.assign(process.env, environmentFor(endpoint));
  const client = new sdk.S3Client({
    endpoint,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'testsecret' },
  });
  const Bucket = `test-${randomBytes(6).toString('hex')}`;
  await client.send(new sdk.CreateBucketCommand({ Bucket }));
  const put = (Key, Body, more) =>
    client.send(new sdk.PutObjectCommand({ Bucket, Key, Body, ...more }));
  await pMap(Object.entries(objects), ([key, body]) => put(key, body), { concurrency: 8 });
  return {
    url: (key = '') => `s3://${Bucket}/${key}`,
    put,
    head: (Key) => client.send(new sdk.HeadObjectCommand({ Bucket, Key })),
    remove: (Key) => client.send(new sdk.DeleteObjectCommand({ Bucket, Key })),
    async read(Key) {
      const { Body } = await client.send(new sdk.GetObjectCommand({ Bucket, Key }));
      return Buffer.from(await Body.transformToByteArray());
    },
    /** Each key below a prefix, with its ETag, which is the MD5 of its bytes. */
    async list(Prefix = '') {
      const found = {};
      for await (const page of sdk.paginateListObjectsV2({ client }, { Bucket, Prefix })) {
        for (const { Key, ETag } of page.Contents ?? []) {
          found[Key.slice(Prefix.length)] = JSON.parse(ETag);
        }
      }
      return found;
    },
  };
}
