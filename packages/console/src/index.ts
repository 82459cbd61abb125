export { ConsoleModule } from './http/console-module.js';
export type {
  ConsoleAccess,
  ConsoleMount,
  ConsoleOptions,
  TenantAccess,
  TenantConsoleOptions,
} from './http/options.js';
export { ConsoleError, ConsoleSetupError } from './errors.js';
export { oncommitSchemaSql, type OncommitSchemaSqlOptions, type SchemaVersions } from './schema.js';
