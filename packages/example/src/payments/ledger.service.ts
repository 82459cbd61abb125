import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { LedgerEntry } from './ledger-entry.entity.js';
import type { Payment } from './payment.js';

@Injectable()
export class LedgerService {
  constructor(@InjectRepository(LedgerEntry) private readonly entries: Repository<LedgerEntry>) {}

  async book({ id, orderId, cents }: Payment, account: LedgerEntry['account'] = 'sales'): Promise<void> {
    await this.entries.insert({ payment: id, orderId, cents, account });
  }
}
