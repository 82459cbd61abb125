import { TransactionSetupError, type AdapterHost, type AdapterSession, type Gate } from '@oncommit/core';
import { currentFrame, inProbe } from '@oncommit/core/internal';

// Both module formats of this package can load in one process, and must see each other's installations.
const KEY = Symbol.for('oncommit.installations');
const installations = ((globalThis as { [KEY]?: WeakMap<object, Installation> })[KEY] ??= new WeakMap());

/**
 * The overrides on one ORM client, and the hosts that they serve. However many adapters are made for a client, only
 * the first installs anything: a second layer of overrides would send each statement through two gates.
 */
export class Installation {
  /** The latest comes first. */
  private hosts: readonly AdapterHost[] = [];
  private readonly started = new WeakSet<AdapterHost>();
  private readonly installed = new Map<object, { users: number; readonly uninstall: (() => void) | undefined }>();
  private readonly probeGates = new Set<Gate>();

  static of(key: object): Installation {
    const installation: object = installations.get(key) ?? new Installation();
    if (!(installation instanceof Installation)) {
      throw new TransactionSetupError(
        'This ORM client has an adapter from another copy of @oncommit/sql. Install one version of the oncommit ' +
          'packages, and load all of them with either import or require.',
      );
    }
    installations.set(key, installation);
    return installation;
  }

  /** Keeps the overrides of `target` in place until the returned function is called. */
  hold(target: object, install: () => (() => void) | undefined): () => void {
    const overrides = this.installed.get(target) ?? { users: 0, uninstall: install() };
    this.installed.set(target, overrides);
    overrides.users++;
    let held = true;
    return () => {
      if (!held) return;
      held = false;
      if (--overrides.users > 0) return;
      this.installed.delete(target);
      overrides.uninstall?.();
    };
  }

  /** Returns what removes the host again. */
  add(host: AdapterHost): () => void {
    this.hosts = [host, ...this.hosts];
    return () => {
      this.hosts = this.hosts.filter((other) => other !== host);
    };
  }

  markStarted(host: AdapterHost): void {
    this.started.add(host);
  }

  /** The host that runs the ORM's own transactions. An application keeps them when a script's manager comes later. */
  get owner(): AdapterHost | undefined {
    return this.nearest() ?? this.hosts.find((host) => this.started.has(host)) ?? this.hosts[0];
  }

  get probeGate(): Gate | undefined {
    const gate = this.probeGates.size > 0 ? currentFrame()?.probe : undefined;
    return gate && this.probeGates.has(gate) ? gate : undefined;
  }

  gate(): Gate | undefined {
    const { hosts, probeGate } = this;
    if (probeGate) return probeGate;
    if (hosts.length === 1) return hosts[0]?.gate();
    const nearest = this.nearest();
    if (nearest) return nearest.gate();
    let outside = this.owner?.gate();
    for (const host of hosts) {
      const gate = host.gate();
      if (gate?.transactional) return gate;
      outside ??= gate;
    }
    return outside;
  }

  enclosingSession(): AdapterSession | undefined {
    let session = this.nearest()?.enclosingSession();
    for (const host of this.hosts) session ??= host.enclosingSession();
    return session;
  }

  /** Gives `gate` to every statement that `work` makes, and to no other. */
  async withProbeGate<T>(gate: Gate, work: () => Promise<T>): Promise<T> {
    this.probeGates.add(gate);
    try {
      return await inProbe(gate, work);
    } finally {
      this.probeGates.delete(gate);
    }
  }

  /** Of several hosts, the one whose call is innermost around the running code. */
  private nearest(): AdapterHost | undefined {
    if (this.hosts.length < 2) return undefined;
    let nearest: AdapterHost | undefined;
    let least = Infinity;
    for (const host of this.hosts) {
      const distance = host.distance?.() ?? Infinity;
      if (distance < least) [nearest, least] = [host, distance];
    }
    return nearest;
  }
}
