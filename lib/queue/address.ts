import { isIP } from 'node:net';
import { codeOf, failure, toError } from '../engine/errors.js';
import { withCode } from '../support/errors.js';

export interface RedisAddress {
  /** Holds the password: never print it. */
  readonly url: string;
  readonly database: number;
  /** The name to ask a TLS server for. Hosted Redis tells its customers apart by it. */
  readonly serverName?: string;
  /** Restates a client's error. The original is dropped, as it may carry the AUTH command. */
  failure(error: unknown): Error;
}

export function parseRedisUrl(name: string, value: unknown): URL {
  const text = value instanceof URL ? value.href : value;
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  // A password with a bare / ? or # spills out of its place, and part of it would pass for the host.
  const wellFormed =
    url?.hostname &&
    /^\/?\d*$/.test(url.pathname) &&
    !`${url.search}${url.hash}`.includes('@') &&
    [url.username, url.password].every(isPercentEncoded);
  if (url && wellFormed && /^rediss?:$/.test(url.protocol)) return url;
  const message = `${name} must be a URL such as redis://host:6379/0 or rediss://host, with any password percent-encoded; what came is not shown, as it may hold one`;
  throw withCode(new TypeError(message), 'ERR_REDIS_URL');
}

function isPercentEncoded(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

export function checkAddress(name: string, value: unknown): RedisAddress {
  const url = parseRedisUrl(name, value);
  const secrets = [
    url.password,
    decodeURIComponent(url.password),
    url.searchParams.get('password'),
  ];
  // TLS allows no address as a server's name, and no dot at the end of one.
  const named = url.protocol === 'rediss:' && !isIP(url.hostname.replace(/^\[|]$/g, ''));
  return {
    url: url.href,
    database: Number(url.pathname.slice(1) || url.searchParams.get('db')),
    serverName: named ? url.hostname.replace(/\.$/, '') : undefined,
    failure(error) {
      let reason = toError(error).message || codeOf(error) || 'the connection failed';
      const refused = /^(?:NOAUTH|WRONGPASS|NOPERM)|^ERR .*(?:AUTH|password)/.test(reason);
      // BullMQ's own complaints, of a lost lock or key, are about a job.
      const answered = toError(error).name === 'ReplyError' || /\bjob\b/i.test(reason);
      for (const secret of secrets) if (secret) reason = reason.replaceAll(secret, '***');
      // A full server says why, but hangs up so soon that its words are often lost.
      if (codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET') {
        reason += ' (the server hung up, as it does at maxclients)';
      }
      if (refused)
        return failure('ERR_REDIS_AUTH', `Redis at ${url.host} refused the login: ${reason}`);
      if (answered) return failure('ERR_REDIS_REFUSED', `Redis at ${url.host} refused: ${reason}`);
      return failure('ERR_REDIS_UNREACHABLE', `cannot reach Redis at ${url.host}: ${reason}`);
    },
  };
}
