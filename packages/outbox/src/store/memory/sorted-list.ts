/** An insertion moves at most this many items. */
const CHUNK = 512;

/** Items in order, for the memory store's indexes. No two may compare equal, nor change while they are in it. */
export class SortedList<Item> {
  /** None is empty. */
  private readonly chunks: Item[][] = [];

  constructor(private readonly compare: (a: Item, b: Item) => number) {}

  add(item: Item): void {
    const [at, index] = this.locate((other) => this.compare(other, item) < 0);
    const chunk = (this.chunks[at] ??= []);
    chunk.splice(index, 0, item);
    if (chunk.length > CHUNK) this.chunks.splice(at + 1, 0, chunk.splice(CHUNK / 2));
  }

  delete(item: Item): void {
    const [at, index] = this.locate((other) => this.compare(other, item) < 0);
    const chunk = this.chunks[at];
    if (chunk?.[index] !== item) return;
    chunk.splice(index, 1);
    if (chunk.length === 0) this.chunks.splice(at, 1);
  }

  /**
   * The items for which `position` is 0. It must be negative for all before them, and positive for all after. The list
   * must not change while they are read.
   */
  *range(position: (item: Item) => number): Generator<Item, undefined> {
    for (let [at, index] = this.locate((item) => position(item) < 0); at < this.chunks.length; at++, index = 0) {
      const chunk = this.chunks[at] as Item[];
      for (; index < chunk.length; index++) {
        if (position(chunk[index] as Item) > 0) return;
        yield chunk[index] as Item;
      }
    }
  }

  /** The chunk and index of the first item that is not `before`, or else those of the list's end. */
  private locate(before: (item: Item) => boolean): [chunk: number, index: number] {
    const passed = countLeading(this.chunks, (chunk) => before(chunk.at(-1) as Item));
    const at = Math.max(0, Math.min(passed, this.chunks.length - 1));
    return [at, countLeading(this.chunks[at] ?? [], before)];
  }
}

/** A binary search for how many items at the start pass the test. */
function countLeading<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first `limit` items that pass the test. */
export function first<Item>(items: Iterable<Item>, limit: number, test: (item: Item) => boolean = () => true): Item[] {
  const found: Item[] = [];
  for (const item of items) if (test(item) && found.push(item) >= limit) break;
  return found;
}
