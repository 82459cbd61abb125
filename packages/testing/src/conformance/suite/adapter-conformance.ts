import { failureCases } from '../cases/failures.js';
import { joiningCases } from '../cases/joining.js';
import { lateWorkCases } from '../cases/late-work.js';
import { lostConnectionCases } from '../cases/lost-connections.js';
import { optionCases } from '../cases/options.js';
import { ormCases } from '../cases/orm.js';
import { ownerCases } from '../cases/owners.js';
import { packageCases } from '../cases/packages.js';
import { poolCases } from '../cases/pool.js';
import { propagationCases } from '../cases/propagation.js';
import { randomTreeCase } from '../cases/random-trees.js';
import { savepointCases } from '../cases/savepoints.js';
import { tenantCases } from '../cases/tenants.js';
import type { AdapterConformanceOptions, AdapterSubject, ConformanceSuite } from '../subject.js';
import { startProxy, type TcpProxy } from '../tcp-proxy.js';
import { POOL_SIZE, TABLE, Trial, type Case } from '../trial.js';

const CASES: readonly Case[] = [
  ...propagationCases,
  ...failureCases,
  ...savepointCases,
  ...lateWorkCases,
  ...poolCases,
  ...optionCases,
  ...ormCases,
  ...joiningCases,
  ...ownerCases,
  ...tenantCases,
  ...lostConnectionCases,
  randomTreeCase,
  ...packageCases,
];

/** The cases that prove an adapter keeps oncommit's guarantees on one database. Any test runner can run them. */
export function adapterConformance(options: AdapterConformanceOptions): ConformanceSuite {
  let shared: AdapterSubject | undefined;
  const close = async (): Promise<void> => {
    const closing = shared?.close();
    shared = undefined;
    await closing;
  };

  async function attempt(test: Case, subject: AdapterSubject, proxy?: TcpProxy): Promise<void> {
    if (test.needsManualForm && !subject.begin) {
      throw new Error(`The subject has no begin(). If the ORM has no manual form, list the case as unsupported.`);
    }
    if (test.needs && !subject[test.needs])
      throw new Error(`The subject has no ${test.needs}(), which \`offers\` lists.`);
    const trial = new Trial(options, subject, test.module, proxy as TcpProxy);
    try {
      await trial.manager.runtime.start();
      await test.run(trial);
    } finally {
      trial.manager.runtime.stop();
    }
    const checker = new Trial(options, subject, { waitTimeout: '5s' }, proxy as TcpProxy);
    await checker.assertClean().finally(() => checker.manager.runtime.stop());
  }

  async function run(test: Case): Promise<void> {
    const name = `name VARCHAR(100)${options.dialect === 'mysql' ? ' CHARACTER SET utf8mb4' : ''} PRIMARY KEY`;
    await options.observe(`CREATE TABLE IF NOT EXISTS ${TABLE} (${name}, amount INTEGER NOT NULL DEFAULT 0)`);
    await options.observe(`DELETE FROM ${TABLE}`);
    if (test.fresh) await close();
    if (!test.proxied) {
      shared ??= await options.open({ url: options.url, poolSize: POOL_SIZE });
      // A failed case may leave the client in any state, so the next one gets its own.
      return attempt(test, shared).catch((error) => close().then(() => Promise.reject(error)));
    }
    const proxy = await startProxy(options.url);
    try {
      const subject = await options.open({ url: proxy.url, poolSize: POOL_SIZE });
      await attempt(test, subject, proxy).finally(() => subject.close());
    } finally {
      await proxy.close();
    }
  }

  const unsupported = Object.entries(options.unsupported ?? {});
  const unknown = unsupported.find(([start]) => !CASES.some(({ name }) => name.startsWith(start)));
  if (unknown) throw new TypeError(`No conformance case has a name that starts with ${JSON.stringify(unknown[0])}.`);
  const applies = ({ only, needs }: Case): boolean =>
    (!only || only.includes(options.dialect)) && (!needs || options.offers?.includes(needs) === true);
  const cases = CASES.filter(applies).map((test) => ({
    name: test.name,
    skipped: unsupported.find(([start]) => test.name.startsWith(start))?.[1],
    run: () => run(test),
  }));
  return { cases, close };
}
