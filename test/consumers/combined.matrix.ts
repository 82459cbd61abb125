import { describeConformance, pairs } from '../integration/combined/pairs';

jest.setTimeout(60_000);

for (const pair of pairs) describeConformance(pair, 25);
