import { join } from 'node:path';
import { typeErrorsIn } from '@test/support/type-errors';

it('compiles what is right, and refuses wrong payloads, options and methods', () => {
  expect(typeErrorsIn(join(__dirname, 'types.ts'))).toEqual([]);
}, 120_000);
