import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { LedgerEntry } from './ledger-entry.entity.js';

/** What one account took in on one day, as the nightly job found it. */
@Entity()
export class DailyTotal {
  @PrimaryColumn('date') day!: string;
  @PrimaryColumn('text') account!: LedgerEntry['account'];
  @Column('bigint') cents!: string;
}
