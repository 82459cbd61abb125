import { Injectable } from '@nestjs/common';
import { EntityManager } from 'typeorm';
import type { Payment } from './payment.js';

/** Stands in for a bank's HTTP client. */
@Injectable()
export class Bank {
  /** The tour switches this on. The money then moves, but the shop cannot know. */
  losesAnswers = false;

  constructor(private readonly manager: EntityManager) {}

  /** One key means one refund, however often it is asked for. */
  async refund({ id, cents }: Payment, { idempotencyKey }: { idempotencyKey: string }): Promise<void> {
    await this.manager.query(
      `INSERT INTO shop_bank_refund AS refund (key, payment, cents, requests) VALUES ($1, $2, $3, 1)
       ON CONFLICT (key) DO UPDATE SET requests = refund.requests + 1`,
      [idempotencyKey, id, cents],
    );
    if (this.losesAnswers) throw new Error('The bank answered 504 Gateway Timeout.');
  }
}
