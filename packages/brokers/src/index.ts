export { BrokersModule } from './nest/brokers-module.js';
export type { BrokersOptions, InboundRoute, MappedMessage, OutboundRoute } from './options.js';
export { Inbox, type InboxMessage } from './inbound/inbox.js';
export type { Receipt } from './receipt.js';
export type { DeadLetter } from './inbound/dead-letter.js';
export type { ReceiveDiagnostic, SendDiagnostic } from './diagnostics.js';
export {
  BrokerSetupError,
  InvalidMessageError,
  SendFailedError,
  UnroutableMessageError,
  UnsendableMessageError,
} from './errors.js';

// For transport authors.
export type {
  BrokerTransport,
  OutgoingMessage,
  ReceivedMessage,
  Subscriber,
  Subscription,
} from './transport/transport.js';
