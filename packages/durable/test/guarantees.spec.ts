import { describeEachDialect } from '@test/support/databases';
import { children } from './guarantees/children';
import { deploys } from './guarantees/deploys';
import { replay } from './guarantees/replay';
import { runs } from './guarantees/runs';
import { signals } from './guarantees/signals';
import { steps } from './guarantees/steps';
import { takeovers } from './guarantees/takeovers';
import { undo } from './guarantees/undo';
import { STORES, useBed } from './support/bed';

describeEachDialect(
  'durable functions',
  (kind) => {
    const bed = useBed(kind);
    for (const part of [runs, steps, takeovers, replay, signals, undo, deploys, children])
      describe(part.name, () => part(bed));
  },
  STORES,
);
