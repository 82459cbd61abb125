import { Injectable } from '@nestjs/common';
import type { PayloadOf } from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableRuns, type Run } from '@oncommit/durable';
import { DurableEventListener } from '@oncommit/outbox';
import { Bank } from '../payments/bank.js';
import { LedgerService } from '../payments/ledger.service.js';
import { paymentSchema, type Payment } from '../payments/payment.js';
import { orderFlow } from './order.flow.js';

export const Refund = defineDurableFunction('refund', paymentSchema);

@Injectable()
export class RefundsService {
  constructor(
    private readonly ledger: LedgerService,
    private readonly bank: Bank,
    private readonly runs: DurableRuns,
  ) {}

  /**
   * A payment that its order refuses (too late, a second one, the wrong amount) is money that we owe back. The debt and
   * the start of its refund commit together.
   */
  @DurableEventListener(orderFlow.rejected, { id: 'ledger.refund' })
  async oweRefund({ payload }: PayloadOf<typeof orderFlow.rejected>): Promise<void> {
    const payment = paymentSchema.parse(payload);
    await this.ledger.book(payment, 'refunds-due');
    await this.runs.start(Refund, payment, { id: payment.id });
  }

  /**
   * The bank is asked, with one key and in no transaction, until it answers. Only then is the debt cleared, exactly
   * once. If the bank never answers, the run fails and the debt stays in the ledger.
   */
  @DurableFunction(Refund)
  async payBack(payment: Payment, run: Run): Promise<void> {
    await run.step('ask-bank', (attempt) => this.bank.refund(payment, attempt), { timeout: '10s' });
    await run.transaction('clear-debt', () => this.ledger.book({ ...payment, cents: -payment.cents }, 'refunds-due'));
  }
}
