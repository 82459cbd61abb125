import { UnsendableMessageError } from '../errors.js';
import { TRACE_HEADERS } from '../wire/wire-event.js';

/**
 * The headers of a message to publish. The clients' own class is in a package that differs between their versions and
 * that the application need not have installed. Both clients only add their own headers with `set`, and call `encode`.
 */
export class MessageHeaders {
  private text = 'NATS/1.0\r\n';

  /** The body has all other headers. The server and its clients act on some names, so those are not repeated. */
  constructor(headers: Readonly<Record<string, string>>) {
    // NATS keeps the case of a name, and CloudEvents readers look for this spelling.
    this.set('Content-Type', headers['content-type']);
    for (const name of TRACE_HEADERS) this.set(name, headers[name]);
  }

  set(name: string, value: string | undefined): void {
    if (value === undefined) return;
    if (/[\r\n]/.test(value)) throw new UnsendableMessageError(`The header ${name} has a line break. Remove it.`);
    this.text += `${name}: ${value}\r\n`;
  }

  encode(): Uint8Array {
    return Buffer.from(`${this.text}\r\n`);
  }
}
