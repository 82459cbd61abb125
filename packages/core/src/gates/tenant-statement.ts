import type { AdapterConnection } from '../adapter/adapter-connection.js';

/**
 * Runs one statement in a transaction of its own, which is all that keeps a tenant's settings from the connection's next
 * user. `unusable` is called if that transaction may still be open.
 */
export async function inOwnTransaction<T>(
  connection: AdapterConnection,
  steps: { begin(): Promise<void> | undefined; statement(): Promise<T>; unusable(): void },
): Promise<T> {
  try {
    await steps.begin();
    const result = await steps.statement();
    await connection.commit();
    return result;
  } catch (error) {
    // A statement that the driver has given up on may still be running, and a ROLLBACK would wait for it.
    if ((await connection.damageOf(error)) === 'connection') steps.unusable();
    else await connection.rollback().catch(steps.unusable);
    throw error;
  }
}
