/** A statement of our own that travels in front of the client's. */
export interface AheadStatement {
  readonly text: string;
  readonly values: readonly (string | null)[];
  /** Gets each row, as text. */
  readonly read?: (fields: readonly unknown[]) => void;
  readonly failed?: (error: unknown) => void;
}

/** A string is a transaction command, in ASCII. */
export type Command = string | AheadStatement;

export const BEGIN = /^(START TRANSACTION|BEGIN)\b/;

/** Bind and Execute for the unnamed statement and portal, with no parameters and no row limit. */
const BIND_AND_EXECUTE = Buffer.from('B\0\0\0\x0c\0\0\0\0\0\0\0\0E\0\0\0\x09\0\0\0\0\0', 'latin1');

/** The ways to begin are few. Savepoints' names are not, so those commands are encoded each time. */
const begins = new Map<string, Buffer>();

export function encoded(sql: string): Buffer {
  let bytes = begins.get(sql);
  if (bytes) return bytes;
  bytes = encodeCommand(sql);
  if (BEGIN.test(sql)) begins.set(sql, bytes);
  return bytes;
}

/** Parse, Bind and Execute for an ASCII command. */
function encodeCommand(sql: string): Buffer {
  const parseLength = sql.length + 8;
  const bytes = Buffer.allocUnsafe(1 + parseLength + BIND_AND_EXECUTE.length).fill(0);
  bytes.write('P', 'latin1');
  bytes.writeInt32BE(parseLength, 1);
  bytes.write(sql, 6, 'latin1');
  BIND_AND_EXECUTE.copy(bytes, 1 + parseLength);
  return bytes;
}
