import type { Gate } from '@oncommit/core';
import type { Operation, PrismaConnection } from '../orm/prisma-connection.js';

/**
 * The `findUnique` calls of one shape that one scope makes in one tick. Prisma merges those into a single query, which
 * it can only do if they share a turn on the connection.
 */
export class LookupBatch {
  /** False once they are sent. */
  open = true;
  private readonly operations: Operation<unknown>[] = [];
  private readonly results: Promise<Promise<unknown>[]>;

  constructor(gate: Gate<PrismaConnection>) {
    this.results = this.send(gate);
  }

  async add(operation: Operation<unknown>): Promise<unknown> {
    const index = this.operations.push(operation) - 1;
    return (await this.results)[index];
  }

  private async send(gate: Gate<PrismaConnection>): Promise<Promise<unknown>[]> {
    let results: Promise<unknown>[] = [];
    try {
      await gate.execute(async (connection) => {
        await new Promise((resume) => process.nextTick(resume));
        this.open = false;
        await connection.perform(async (transaction) => {
          results = this.operations.map((operation) => operation(transaction));
          await Promise.allSettled(results);
          // Core must see a failure, to judge what it took with it.
          await Promise.all(results);
        });
      });
    } catch (error) {
      this.open = false;
      // Once they were sent, each lookup has an outcome of its own.
      if (results.length === 0) throw error;
    }
    return results;
  }
}
