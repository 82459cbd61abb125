// The tenant is a frame in core's one async context: on Node 20 a second AsyncLocalStorage slows every promise.
import { asyncContext } from '../common/async-context.js';

/** With no name, it hides the tenant that is outside it. */
export interface StatedTenant {
  readonly name: string | undefined;
}

/** What this floor knows of a frame. One that states a tenant repeats the frame outside it in all else. */
interface Frame {
  readonly outer: Frame | undefined;
  readonly database: unknown;
  readonly scope: unknown;
  readonly bypass?: unknown;
  readonly tenant?: StatedTenant;
}

const here = (): Frame | undefined => asyncContext.getStore() as Frame | undefined;

/** The innermost one. */
export function statedTenantOn(frame: Frame | undefined): StatedTenant | undefined {
  while (frame && !frame.tenant) frame = frame.outer;
  return frame?.tenant;
}

export function tenantFrame<Outer extends Frame>(frame: Outer | undefined, tenant: StatedTenant): Outer {
  // A job that schedules itself under a tenant would otherwise build an endless chain.
  const outer = frame?.tenant ? frame.outer : frame;
  return { outer, database: outer?.database, scope: outer?.scope, bypass: outer?.bypass, tenant } as Outer;
}

/** With no name, `work` has no tenant, whatever `tenancy.current` says. */
export function inTenant<T>(name: string | undefined, work: () => T): T {
  return asyncContext.run(tenantFrame(here(), { name }), work);
}

/** Runs `work` outside every transaction, and under the same tenant. */
export function detached<T>(work: () => T): T {
  const tenant = statedTenantOn(here());
  return asyncContext.run(tenant && tenantFrame(undefined, tenant), work);
}
