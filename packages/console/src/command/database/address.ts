import type { DialectName } from '@oncommit/outbox/internal';
import { usageError } from '../input/arguments.js';

export interface Address {
  readonly dialect: DialectName;
  /** What the driver takes: a URL, or for SQLite a path. */
  readonly target: string;
  /** For messages. It holds no credentials. */
  readonly label: string;
}

/** No error quotes the URL, which may hold a password. */
export function parseAddress(url: string): Address {
  const file = /^(?:sqlite3?|file):(?:\/\/)?([^?]+)/i.exec(url)?.[1] ?? /^[^:]+\.(?:db|sqlite3?)$/i.exec(url)?.[0];
  if (file) return { dialect: 'sqlite', target: file, label: file };

  const dialect = /^postgres(ql)?:\/\//i.test(url) ? 'postgres' : /^(mysql|mariadb):\/\//i.test(url) && 'mysql';
  if (!dialect) throw usageError('The database URL must start with postgres://, mysql://, mariadb:// or sqlite:.');
  // pg takes a URL with a user and no host, for a socket.
  const standard = url.replace('@/', '@localhost/');
  // A raw / ? or # in a password would make a part of it the host or the path.
  if (!URL.canParse(standard) || /^[^/]*\/\/[^/?#@]*:[^/?#@]*[/?#][^=]*@/.test(standard)) {
    throw usageError('The database URL cannot be read. Percent-encode the characters / ? # and @ in its password.');
  }
  const { host, pathname } = new URL(standard);
  return { dialect, target: url, label: host + pathname };
}
