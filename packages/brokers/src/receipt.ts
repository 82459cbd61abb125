/** What became of a message. Whatever the outcome, it may be acknowledged. */
export interface Receipt {
  readonly outcome: 'stored' | 'duplicate' | 'ignored' | 'dead';
  /** The id of the local event, or of the dead letter's event. */
  readonly eventId?: string;
  /** Why it is a dead letter. */
  readonly reason?: string;
}
