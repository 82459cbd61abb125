import { Body, Controller, HttpCode, HttpStatus, NotFoundException, Post } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Transactional, TransactionalEventPublisher } from '@oncommit/core';
import { Repository } from 'typeorm';
import { Order } from '../orders/order.entity.js';
import { PaymentReceived, paymentSchema, type Payment } from '../payments/payment.js';

@Controller('payments')
export class PaymentsController {
  constructor(
    @InjectRepository(Order) private readonly orders: Repository<Order>,
    private readonly events: TransactionalEventPublisher,
  ) {}

  /**
   * The provider gets its answer once the event has committed, and from then on no crash can lose the payment.
   * Check your provider's signature in a guard before you put this on a network.
   */
  @Post('webhook')
  @HttpCode(HttpStatus.ACCEPTED)
  @Transactional()
  async receive(@Body({ schema: paymentSchema }) payment: Payment): Promise<{ duplicate: boolean }> {
    if (!(await this.orders.existsBy({ id: payment.orderId }))) {
      throw new NotFoundException(`There is no order ${payment.orderId}.`);
    }
    const { duplicate } = await this.events.publish(PaymentReceived, payment, { id: payment.id });
    return { duplicate };
  }
}
