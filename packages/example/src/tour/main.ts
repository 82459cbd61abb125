// What `npm start` runs. Nothing in this folder is part of the shop.
import { parseArgs } from 'node:util';
import type { INestApplication } from '@nestjs/common';
import { readConfig } from '../config.js';
import { startShop } from '../start-shop.js';
import { invite } from './invitation.js';
import {
  anOrderCommits,
  anOrderGetsStuck,
  anOrderRollsBack,
  anUnpaidOrderExpires,
  aPaymentIsBookedOnce,
  aRefundOutlivesARestart,
  theBooksCloseTonight,
} from './stops.js';
import { Visitor } from './visitor.js';

/** Takes any free port, unless PORT names one. */
function openShop(): Promise<INestApplication> {
  return startShop(readConfig({ PORT: '0', ...process.env }));
}

/** Ctrl-C arrives more than once: from the terminal, and from each process between it and this one. */
function interrupted(): Promise<unknown> {
  return new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
}

async function main(): Promise<void> {
  const { serve } = parseArgs({ options: { serve: { type: 'boolean' } } }).values;
  const visitor = new Visitor(await openShop(), openShop);
  try {
    console.log(
      `\nA tour of the shop at ${await visitor.shop.getUrl()}. It acts over HTTP, then looks in the database.`,
    );
    const orderId = await anOrderCommits(visitor);
    await anOrderRollsBack(visitor);
    await aPaymentIsBookedOnce(visitor, orderId);
    const expiredOrderId = await anUnpaidOrderExpires(visitor);
    await aRefundOutlivesARestart(visitor, expiredOrderId);
    await theBooksCloseTonight(visitor);

    if (serve) {
      const stuckOrderId = await anOrderGetsStuck(visitor);
      await Promise.all([interrupted(), invite(visitor, stuckOrderId)]);
    } else {
      console.log('\nThe code is in packages/example. `npm start -- --serve` keeps the shop open, with its console.');
    }
  } finally {
    await visitor.shop.close();
  }
}

main().catch((error: Error & { code?: string }) => {
  console.error(`\nThe tour failed. ${error.message || error.code}`);
  process.exitCode = 1;
});
