import { inTenant } from '@oncommit/core/internal';
import type { BatchObservableCallback, Meter, Observable } from '@opentelemetry/api';

/** Has `report` fill the gauges whenever metrics are collected. Returns a function that stops it. */
export function observe(meter: Meter, gauges: Observable[], report: BatchObservableCallback): () => void {
  // A scrape may arrive as a request that the application has given a tenant.
  const callback: BatchObservableCallback = (result) => inTenant(undefined, () => report(result));
  meter.addBatchObservableCallback(callback, gauges);
  return () => meter.removeBatchObservableCallback(callback, gauges);
}
