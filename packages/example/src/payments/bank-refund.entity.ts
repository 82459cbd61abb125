import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The stand-in bank's own books. They are in a table so that they outlive a restart of the shop, as a bank's would. */
@Entity()
export class BankRefund {
  @PrimaryColumn('text') key!: string;
  @Column('text') payment!: string;
  @Column('integer') cents!: number;
  @Column('integer') requests!: number;
}
