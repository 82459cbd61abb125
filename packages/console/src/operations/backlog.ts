import type { DeliveryCounts } from '@oncommit/outbox';

/** The deliveries that more instances would get through sooner. Neither a delay nor a limit would pass any faster. */
export function backlogOf({ pending, delayed, limited = 0, running }: DeliveryCounts): number {
  return pending - delayed - limited + running;
}
