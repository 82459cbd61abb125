import { setImmediate as nextTurn } from 'node:timers/promises';

const MOST_ITEMS = 200;
const MOST_CHARACTERS = 1024 * 1024;

interface Waiting<Item, Answer> {
  readonly item: Item;
  readonly size: number;
  resolve(answer: Answer | undefined): void;
}

/** Sends together the items that gather in one lane while its last batch is out. */
export class Batcher<Item, Answer> {
  private readonly lanes = new Map<string, Waiting<Item, Answer>[]>();

  /** `send` answers in the order of its items. `detach` keeps a batch out of its first item's async context. */
  constructor(
    private readonly send: (items: Item[], lane: string) => Promise<readonly Answer[]>,
    private readonly detach: (work: () => Promise<void>) => Promise<void>,
  ) {}

  /** Gives `undefined` if the batch failed. The caller then tries by itself, so that one item cannot fail the others. */
  add(lane: string, item: Item, size: number): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const queue = this.lanes.get(lane);
      if (queue) return void queue.push({ item, size, resolve });
      const opened = [{ item, size, resolve }];
      this.lanes.set(lane, opened);
      void this.detach(() => this.empty(lane, opened));
    });
  }

  private async empty(lane: string, queue: Waiting<Item, Answer>[]): Promise<void> {
    while (queue.length > 0) {
      await nextTurn();
      let characters = 0;
      const end = queue.findIndex(({ size }, index) => index >= MOST_ITEMS || (characters += size) > MOST_CHARACTERS);
      const batch = queue.splice(0, end < 0 ? queue.length : Math.max(1, end));
      const items = batch.map(({ item }) => item);
      const answers = await this.send(items, lane).catch(() => []);
      for (const [index, { resolve }] of batch.entries()) resolve(answers[index]);
    }
    this.lanes.delete(lane);
  }
}
