import type { Dialects } from '@oncommit/sql/internal/schema';
import type { StoreDialect } from './common/dialect.js';
import { mysql } from './mysql/dialect.js';
import { postgres } from './postgres/dialect.js';
import { sqlite } from './sqlite/dialect.js';

export const DIALECTS: Dialects<StoreDialect> = { postgres, mysql, sqlite };
