import type { AdapterHost } from '../adapter/gate.js';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';

/**
 * Keeps an ORM's client joined to its host. A client that no longer joined would commit a transaction's statements one
 * by one, so it stays attached while one is open, and the next one attaches it again.
 */
export class Attachment {
  private undo: (() => void) | undefined;
  private openTransactions = 0;

  constructor(
    private readonly adapter: TransactionAdapter,
    private readonly host: AdapterHost,
  ) {}

  ensure(): void {
    this.undo ??= this.adapter.attach(this.host);
  }

  hold(): void {
    this.ensure();
    this.openTransactions++;
  }

  letGo(): void {
    this.openTransactions--;
  }

  /** Gives the client back as it was. */
  detach(): void {
    if (this.openTransactions > 0) return;
    this.undo?.();
    this.undo = undefined;
  }
}
