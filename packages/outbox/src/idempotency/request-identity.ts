import { AppError, hashIdempotencyKey } from '@oncommit/resilience';
import type { HttpRequest, Upload } from './http-exchange.js';

/** The draft asks for a structured-field string, which may have parameters. Most clients send a bare token. */
const QUOTED = /^"((?:[ !#-[\]-~]|\\["\\]){1,255})"(?:;[^,]*)?$/;
/** With no comma, so that two headers, which Node joins with one, are refused. */
const BARE = /^[!#-+\--~]{1,255}$/;

/** The request's header is missing or malformed. */
export class KeyHeaderError extends AppError {}

export function keyHeaderOf({ headers }: HttpRequest, required: boolean): string | undefined {
  const header = headers['idempotency-key']?.toString();
  if (header === undefined) {
    if (!required) return undefined;
    const message =
      'This request needs an Idempotency-Key header: a new random value, which stays the same on a retry.';
    throw new KeyHeaderError(message, { statusCode: 400, code: 'IDEMPOTENCY_KEY_MISSING' });
  }
  const key = BARE.test(header) ? header : QUOTED.exec(header)?.[1]?.replace(/\\(.)/g, '$1');
  if (key !== undefined) return key;
  const message = 'Send one Idempotency-Key header, with a string of 1 to 255 ASCII characters such as a UUID.';
  throw new KeyHeaderError(message, { statusCode: 400, code: 'IDEMPOTENCY_KEY_INVALID' });
}

/** The method and the route's pattern, which outlive a rename of the controller. */
export function routeOf({ method, route, routeOptions }: HttpRequest): string {
  return `${method} ${routeOptions?.url ?? route?.path}`;
}

/** The parsed body counts, so the order and spacing of its JSON do not. */
export function fingerprintOf({ url, body, file, files }: HttpRequest): string {
  // Multer leaves these, and makes up a new name for a file on disk each time.
  const uploads = [file, ...Object.values(files ?? {}).flat()] as (Upload | undefined)[];
  const contents = uploads.flatMap((upload) =>
    upload?.originalname ? [upload.originalname, upload.size, upload.buffer] : [],
  );
  return hashIdempotencyKey(url, body, contents);
}
