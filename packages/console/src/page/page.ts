import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Refusal } from '../errors.js';
import { directory } from './directory.cjs';

const TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

interface Asset {
  readonly type: string;
  readonly text: string;
}

let assets: Map<string, Asset> | undefined;

/** A request's name is only ever looked up, and never becomes part of a path. */
export function assetNamed(name: string): Asset {
  const folder = join(directory, 'assets');
  const read = (file: string): Asset => ({
    type: TYPES[extname(file)] ?? 'text/plain',
    text: readFileSync(join(folder, file), 'utf8'),
  });
  assets ??= new Map(readdirSync(folder).map((file) => [file, read(file)]));
  const asset = assets.get(name);
  if (asset) return asset;
  throw new Refusal('NOT_FOUND', 'The console has no such file.');
}

/** What the page's script must know before its first request. */
interface Setting {
  readonly readOnly: boolean;
  readonly hasTenancy: boolean;
  readonly confinedTo: string | undefined;
}

/** The page holds no data. Its script fetches that, and the policy forbids it every way to turn text into markup. */
export function renderPage(
  base: string,
  { readOnly, hasTenancy, confinedTo }: Setting,
): { html: string; policy: string } {
  const tenancy = hasTenancy ? ` data-confined-to="${encodeURIComponent(confinedTo ?? '')}"` : '';
  const nonce = randomBytes(18).toString('base64');
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}' 'strict-dynamic'`,
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; ');
  const html = `<!doctype html>
<html lang="en" data-access="${readOnly ? 'read-only' : 'full'}"${tenancy}>
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <title>oncommit</title>
    <link rel="icon" href="${base}/assets/icon.svg">
    <link rel="stylesheet" href="${base}/assets/base.css">
    <link rel="stylesheet" href="${base}/assets/controls.css">
    <link rel="stylesheet" href="${base}/assets/views.css">
    <link rel="stylesheet" href="${base}/assets/runs.css">
    <link rel="stylesheet" href="${base}/assets/workflows.css">
    <link rel="stylesheet" href="${base}/assets/phone.css">
    <script type="module" nonce="${nonce}" src="${base}/assets/main.js"></script>
  </head>
  <body><noscript>The console needs JavaScript. The oncommit command does the same in a terminal.</noscript></body>
</html>
`;
  return { html, policy };
}
