import { ignore } from '@oncommit/resilience/internal';

/** Runs steps one after another, in the order they were given, whether or not they fail. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(step: () => Promise<T>): Promise<T> {
    const result = this.last.then(step);
    this.last = result.catch(ignore);
    return result;
  }
}
