import { Column, CreateDateColumn, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

/** No unique index guards `payment`, so that a payment booked twice would show here. */
@Entity()
export class LedgerEntry {
  @PrimaryGeneratedColumn() id!: number;
  @Index() @Column('integer', { name: 'order_id' }) orderId!: number;
  @Column('text') payment!: string;
  @Column('text') account!: 'sales' | 'refunds-due';
  @Column('integer') cents!: number;
  @Index() @CreateDateColumn({ name: 'booked_at', type: 'timestamptz' }) bookedAt!: Date;
}
