import { TextDecoder } from 'node:util';
import type { FileBytes } from './file-bytes.js';

/** The next bytes cannot be decoded. The caller adds the line number, since only it counts lines. */
export class UndecodableError extends Error {}

/** The text of a file, with no byte-order mark, and `\n` for each kind of line break. */
export async function* textOf(file: FileBytes, encoding: string | undefined): AsyncIterable<string> {
  let afterReturn = false;
  for await (const decoded of decode(file, encoding)) {
    if (decoded === '') continue;
    const text = afterReturn && decoded[0] === '\n' ? decoded.slice(1) : decoded;
    afterReturn = decoded.endsWith('\r');
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}

async function* decode(file: FileBytes, stated: string | undefined): AsyncIterable<string> {
  let decoder: TextDecoder | undefined;
  let decodedChunks = 0;
  for await (const chunk of file.chunks()) {
    decoder ??= new TextDecoder(encodingOf(chunk, stated), { fatal: true });
    const text = attempt(decoder, chunk);
    if (text === undefined) {
      yield await validStartOf(file, decodedChunks, decoder.encoding);
      throw undecodable(decoder.encoding);
    }
    decodedChunks++;
    yield text;
  }
  if (decoder && attempt(decoder) === undefined) {
    throw new UndecodableError(
      `ends in the middle of a ${decoder.encoding} character. Check that the file is whole, and its encoding.`,
    );
  }
}

/** With no bytes, it ends the text. */
function attempt(decoder: TextDecoder, bytes?: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes, { stream: bytes !== undefined });
  } catch {
    return undefined;
  }
}

/** A decoder does not say where it failed, so a new one reads up to the bad chunk, and then through it byte by byte. */
async function validStartOf(file: FileBytes, badChunk: number, encoding: string): Promise<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let text = '';
  for await (const chunk of file.chunks()) {
    if (badChunk-- > 0) {
      attempt(decoder, chunk);
      continue;
    }
    for (const byte of chunk) {
      const more = attempt(decoder, Uint8Array.of(byte));
      if (more === undefined) break;
      text += more;
    }
    break;
  }
  return text;
}

/** A byte-order mark decides. A zero byte in the first character means UTF-16 with no mark. */
function encodingOf(start: Buffer, stated: string | undefined): string {
  const head = start.toString('hex', 0, 4);
  if (/^(0000|..000000|fffe0000)/.test(head))
    throw new UndecodableError('is in UTF-32, or is not text. Save it as UTF-8.');
  if (/^(1f8b|504b0304)/.test(head))
    throw new UndecodableError('is compressed. Unpack it first, or if it is a workbook, save it as CSV.');
  if (head === 'd0cf11e0') throw new UndecodableError('is a workbook. Save it as CSV.');
  if (head.startsWith('efbbbf')) return 'utf-8';
  if (/^(fffe|..00)/.test(head)) return 'utf-16le';
  if (/^(feff|00)/.test(head)) return 'utf-16be';
  return stated ?? 'utf-8';
}

function undecodable(encoding: string): UndecodableError {
  return new UndecodableError(
    `is not valid ${encoding}. Save the file as UTF-8, or name its encoding, as in { encoding: 'windows-1252' }.`,
  );
}
