import type { AdapterConnection } from '@oncommit/core';
import type { Database } from '@oncommit/core/internal';
import type { LocalSettings } from './local-settings.js';

export interface TurnTerms {
  readonly real: AdapterConnection;
  readonly setup: Database['tenantSetup'];
  readonly settings: LocalSettings | undefined;
  readonly tenant: string | undefined;
  /** The suspended transaction that the borrower runs inside. In production it would have a connection of its own. */
  readonly parent: { readonly tenant: string | undefined } | undefined;
}

/** Gives one borrower of the test's connection its own tenant's settings and no others, and takes them away again. */
export class TenantTurn {
  private ending: Promise<void> | undefined;

  constructor(private readonly terms: TurnTerms) {}

  async start(): Promise<void> {
    const { real, setup, settings, parent } = this.terms;
    if (!setup || parent?.tenant === undefined) return;
    await setup.leave(real, parent.tenant);
    await settings?.reset(true);
  }

  /** Safe to repeat. */
  end(): Promise<void> {
    return (this.ending ??= this.restore());
  }

  private async restore(): Promise<void> {
    const { real, setup, settings, tenant, parent } = this.terms;
    const hadSettings = setup !== undefined && tenant !== undefined;
    // The test's connection cannot be closed, and the failure has been logged.
    if (hadSettings) await setup.leave(real, tenant).catch(() => undefined);
    // What a parent has set by hand could not be put back.
    if (hadSettings || !parent) await settings?.reset(hadSettings);
    if (parent?.tenant !== undefined) await setup?.enter(real, parent.tenant);
  }
}
