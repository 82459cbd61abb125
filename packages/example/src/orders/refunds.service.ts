import { Injectable } from '@nestjs/common';
import type { PayloadOf } from '@oncommit/core';
import { DurableEventListener } from '@oncommit/outbox';
import { LedgerService } from '../payments/ledger.service.js';
import { paymentSchema } from '../payments/payment.js';
import { orderFlow } from './order.flow.js';

@Injectable()
export class RefundsService {
  constructor(private readonly ledger: LedgerService) {}

  /** A payment that its order refuses (too late, a second one, the wrong amount) is money that we owe back. */
  @DurableEventListener(orderFlow.rejected, { id: 'ledger.refund' })
  async oweRefund({ payload }: PayloadOf<typeof orderFlow.rejected>): Promise<void> {
    await this.ledger.book(paymentSchema.parse(payload), 'refunds-due');
  }
}
