import { join } from 'node:path';
import { typeErrorsIn } from '@test/support/type-errors';

it('compiles what is right, and refuses misspelt states, missing handlers and wrong payloads', () => {
  expect(typeErrorsIn(join(__dirname, 'support/types.ts'))).toEqual([]);
}, 120_000);
