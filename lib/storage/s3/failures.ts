// The SDK's errors hold the signed request, with its key and session token, and a server's words
// may repeat it. So only an error's name and status get out, and never the error as a cause.
import { codeOf, failure, machineFailure, quote } from '../../engine/errors.js';

export type Action = 'read' | 'write' | 'list';

interface SdkError {
  readonly name?: string;
  readonly $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
  readonly $response?: { headers?: Record<string, string | undefined> };
}

const BAD_CREDENTIALS = new Set([
  'InvalidAccessKeyId',
  'SignatureDoesNotMatch',
  'AuthorizationHeaderMalformed',
  'ExpiredToken',
  'InvalidToken',
  'TokenRefreshRequired',
  'RequestTimeTooSkewed',
]);

/** S3 gives these a status that blames the request, though the same one may succeed. */
const TRANSIENT = new Set([
  'RequestTimeout',
  'IncompleteBody',
  'BadDigest',
  'XAmzContentSHA256Mismatch',
  'OperationAborted',
]);

const NEEDED_RIGHTS: Record<Action, string> = {
  read: 'reading needs the right s3:GetObject, and without s3:ListBucket a missing object is refused too',
  write: 'writing needs the right s3:PutObject',
  list: 'listing needs the right s3:ListBucket',
};

/** For an answer whose status says that all is well, as a proxy's own page may. It is retried. */
export function badAnswer(name: string): Error {
  return Object.assign(new Error(name), { name });
}

export function statusOf(error: unknown): number | undefined {
  return (error as SdkError).$metadata?.httpStatusCode;
}

/** Whether the SDK has learnt from the error that this machine's clock is wrong. */
export function correctedClock(error: unknown): boolean {
  return (error as SdkError).$metadata?.clockSkewCorrected === true;
}

/** Whether another try may succeed. */
export function isTransient(error: unknown): boolean {
  const status = statusOf(error);
  // An answer that began well has broken off.
  if (status === undefined || status < 300) return true;
  if (status === 408 || status === 429 || (status >= 500 && status !== 501)) return true;
  return TRANSIENT.has((error as SdkError).name ?? '');
}

/** The region of a bucket, if the server says so in refusing a request that was made for another. */
export function regionIn(error: unknown): string | undefined {
  const region = (error as SdkError).$response?.headers?.['x-amz-bucket-region'];
  const misdirected = [301, 307, 400].includes(statusOf(error) ?? 0);
  return misdirected && /^[a-z\d-]+$/.test(region ?? '') ? region : undefined;
}

export function toFailure(action: Action, url: string, error: unknown, attempts: number): Error {
  const { name = '' } = error as SdkError;
  const status = statusOf(error);
  const word = [codeOf(error), name].find((each) =>
    /^(?!Error$|Unknown)\w{1,64}$/.test(each ?? ''),
  );
  const reason = [word, status && `status ${status}`].filter(Boolean).join(', ') || 'no answer';
  const start = `cannot ${action} ${quote(url)}`;
  if (isTransient(error)) {
    const tries = attempts === 1 ? '' : ` in ${attempts} attempts`;
    return machineFailure(
      'ERR_S3_UNREACHABLE',
      `${start}: S3 gave no whole answer${tries} (${reason})`,
    );
  }
  if (status === 401 || BAD_CREDENTIALS.has(name)) {
    return machineFailure('ERR_S3_AUTH', `${start}: S3 refused the credentials (${reason})`);
  }
  // This machine may be asking the wrong server.
  if (name === 'NoSuchBucket') {
    return machineFailure('ERR_FILE_NOT_FOUND', `${start}: there is no such bucket`);
  }
  if (status === 404 && action === 'read') {
    return failure('ERR_FILE_NOT_FOUND', `${start}: there is no such object`);
  }
  if (name === 'InvalidObjectState') {
    return failure(
      'ERR_S3_REFUSED',
      `${start}: the object is archived; restore it first (${reason})`,
    );
  }
  const advice = status === 403 ? `; ${NEEDED_RIGHTS[action]}` : '';
  return machineFailure('ERR_S3_REFUSED', `${start}: S3 refused (${reason})${advice}`);
}

export function noCredentials(action: Action, url: string): Error {
  const message = `cannot ${action} ${quote(url)}: the AWS SDK has no credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or log in again`;
  return machineFailure('ERR_S3_AUTH', message);
}
