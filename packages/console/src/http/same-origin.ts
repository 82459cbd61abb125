import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../errors.js';

/** Refuses a request that another site's page made. This holds even if the application allows every origin by CORS. */
export function assertSameOrigin(headers: IncomingHttpHeaders): void {
  if (isSameOrigin(headers)) return;
  throw new Refusal(
    'FORBIDDEN',
    'The request came from another site. Behind a proxy, serve the console over HTTPS or pass the Host header on.',
  );
}

/** Browsers send `Sec-Fetch-Site` only over HTTPS and to localhost. Elsewhere the `Origin` header decides. */
function isSameOrigin({ 'sec-fetch-site': site, origin, host }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  if (origin === undefined) return true;
  // Not X-Forwarded-Host, which a page could set itself.
  return URL.canParse(origin) && new URL(origin).host === host;
}

/** Asks for a custom header, which an HTML form on another site cannot send. */
export function assertFromScript(headers: IncomingHttpHeaders): void {
  if (headers['x-oncommit-console'] === '1' && headers['content-type']?.startsWith('application/json')) return;
  throw new Refusal('FORBIDDEN', 'A change must be sent as JSON, with the header X-Oncommit-Console: 1.');
}
