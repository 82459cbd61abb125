import type { Logger } from '@nestjs/common';
import { toPlain } from '../operations/plain.js';
import type { ConsoleOptions } from './options.js';

const LONGEST = 200_000;

/** The one way by which a payload reaches the page. */
export class PayloadViewer {
  constructor(
    private readonly options: Pick<ConsoleOptions, 'redact'>,
    private readonly logger: Logger,
  ) {}

  async show(name: string, payload: unknown): Promise<string> {
    try {
      const shown = this.options.redact ? await this.options.redact(payload, { name }) : payload;
      const text = JSON.stringify(toPlain(shown), null, 2) ?? 'null';
      if (text.length <= LONGEST) return text;
      return `${text.slice(0, LONGEST)}\n… and ${(text.length - LONGEST).toLocaleString('en')} more characters`;
    } catch (error) {
      // The error's message is not shown, since it may quote what `redact` was meant to hide.
      this.logger.error(`redact threw a ${(error as Error)?.name} for ${JSON.stringify(name)}, so nothing is shown.`);
      return 'Hidden, because the redact function failed.';
    }
  }
}
