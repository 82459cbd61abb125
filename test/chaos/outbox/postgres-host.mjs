// Keeps a PostgreSQL of its own running until its parent lets go.
import { startEmbeddedPostgres } from '../../../scripts/embedded-postgres.mjs';

process.on('disconnect', () => process.exit(0));
process.send(await startEmbeddedPostgres());
