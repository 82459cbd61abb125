import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { INestApplication } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Cart } from '../orders/cart.js';
import type { Payment } from '../payments/payment.js';

interface Answer {
  status: number;
  body: { id: number; cents: number; message?: string; couponRefused?: string; duplicate?: boolean };
}

/** Acts through the shop's HTTP API, and reads from the database what came of it. */
export class Visitor {
  /** New on each tour, so that a database may be toured again. */
  readonly customer = `visitor-${randomUUID().slice(0, 8)}`;

  constructor(
    private current: INestApplication,
    private readonly openShop: () => Promise<INestApplication>,
  ) {}

  get shop(): INestApplication {
    return this.current;
  }

  /** Closes the shop and opens a new one, which knows only what is in the database. */
  async restartShop(): Promise<void> {
    await this.current.close();
    this.current = await this.openShop();
  }

  order(cart: Cart, idempotencyKey: string = randomUUID()): Promise<Answer> {
    return this.post('/orders', cart, { 'X-Customer': this.customer, 'Idempotency-Key': idempotencyKey });
  }

  pay(payment: Payment): Promise<Answer> {
    return this.post('/payments/webhook', payment);
  }

  /** The first column of each row. */
  async read<Value>(sql: string, ...values: unknown[]): Promise<Value[]> {
    const rows: Record<string, Value>[] = await this.shop.get(DataSource).query(sql, values);
    return rows.map((row) => Object.values(row)[0]!);
  }

  async stockOf(sku: string): Promise<number> {
    return (await this.read<number>('SELECT stock FROM shop_product WHERE sku = $1', sku))[0]!;
  }

  orders(): Promise<string[]> {
    return this.read(
      `SELECT format('#%s %s', id, status) FROM shop_order WHERE customer = $1 ORDER BY id`,
      this.customer,
    );
  }

  async statusOf(orderId: number): Promise<string | undefined> {
    return (await this.read<string>('SELECT status FROM shop_order WHERE id = $1', orderId))[0];
  }

  ledgerOf(orderId: number): Promise<string[]> {
    return this.read(
      `SELECT format('%s cents to %s', cents, account) FROM shop_ledger_entry WHERE order_id = $1 ORDER BY id`,
      orderId,
    );
  }

  private async post(path: string, body: unknown, headers: Record<string, string> = {}): Promise<Answer> {
    const response = await fetch(`${await this.shop.getUrl()}${path}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as Answer['body'] };
  }
}

/** Waits for the relay, which works in the background. */
export async function waitUntil(what: string, holds: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 30_000;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Waited 30 s in vain until ${what}.`);
    await pause(20);
  }
}
