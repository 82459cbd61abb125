import { trigger, Workflow, type Handlers, type Step } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { StockService } from '../catalog/stock.service.js';
import { LedgerService } from '../payments/ledger.service.js';
import { PaymentReceived } from '../payments/payment.js';
import { Carrier } from '../shipping/carrier.js';
import { Order } from './order.entity.js';
import { orderFlow } from './order.flow.js';

/** Each step is one transaction: what these handlers write commits with the order's new state, or not at all. */
@Workflow(orderFlow, {
  store: typeOrmStore(Order, 'status'),
  triggers: [trigger(PaymentReceived, 'orderId')],
})
export class OrderWorkflow implements Handlers<typeof orderFlow, Order> {
  constructor(
    private readonly ledger: LedgerService,
    private readonly stock: StockService,
    private readonly carrier: Carrier,
  ) {}

  paysInFull({ entity, payload }: Step<Order, typeof PaymentReceived>): true | string {
    return payload.cents === entity.cents || 'wrong-amount';
  }

  async book({ entity, payload }: Step<Order, typeof PaymentReceived>): Promise<void> {
    // `send` can bring this order a payload that names another, so the entity says whose money it is.
    await this.ledger.book({ ...payload, orderId: entity.id });
  }

  async ship({ entity }: Step<Order>): Promise<void> {
    // No rollback undoes a call to another system, and a retry repeats it. The key lets the carrier tell.
    entity.tracking = await this.carrier.collect({ idempotencyKey: `order-${entity.id}` });
  }

  async releaseStock({ entity }: Step<Order>): Promise<void> {
    await this.stock.release(entity.items);
  }
}
