import type { Logger } from '@nestjs/common';
import type { Outbox } from '@oncommit/outbox';
import { toPlain } from '../operations/plain.js';
import { Masking, type Stored } from './masking.js';
import type { ConsoleOptions } from './options.js';

const LONGEST = 200_000;

/** The one way by which a payload reaches the page. */
export class PayloadViewer {
  private readonly masking: Masking | undefined;

  constructor(
    options: Pick<ConsoleOptions, 'redact'>,
    outbox: Outbox,
    private readonly logger: Logger,
  ) {
    this.masking = options.redact && new Masking(options.redact.bind(options), outbox);
  }

  /** `name` is the event's, or for a value of a run the function's. A delivery gives its `origin` too. */
  async show(name: string, payload: unknown, origin?: Pick<Stored, 'listener' | 'headers'>): Promise<string> {
    try {
      const text = JSON.stringify(toPlain(await this.masked({ ...origin, name, payload })), null, 2) ?? 'null';
      if (text.length <= LONGEST) return text;
      return `${text.slice(0, LONGEST)}\n… and ${(text.length - LONGEST).toLocaleString('en')} more characters`;
    } catch (error) {
      this.report(name, error);
      return 'Hidden, because the redact function failed.';
    }
  }

  /** The value that `show` writes out, for a page that shows only a part of it. Undefined if `redact` throws. */
  mask(stored: Stored): Promise<unknown> {
    return this.masked(stored).catch((error) => this.report(stored.name, error));
  }

  private async masked(stored: Stored): Promise<unknown> {
    return this.masking ? this.masking.apply(stored) : stored.payload;
  }

  /** The error's message is left out, since it may quote what `redact` was meant to hide. */
  private report(name: string, error: unknown): void {
    this.logger.error(`redact threw a ${(error as Error)?.name} for ${JSON.stringify(name)}, so nothing is shown.`);
  }
}
