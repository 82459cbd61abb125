export { TransactionalCqrsModule } from './cqrs-module.js';
