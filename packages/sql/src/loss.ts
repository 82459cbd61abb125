/** The loss of a side connection, reported once, whether its listener comes before or after it. */
export class Loss {
  private first: { readonly error: unknown } | undefined;
  private listener: ((error: unknown) => void) | undefined;

  get happened(): boolean {
    return this.first !== undefined;
  }

  readonly report = (error: unknown): void => {
    if (this.first) return;
    this.first = { error };
    this.listener?.(error);
  };

  notify(listener: ((error: unknown) => void) | undefined): void {
    this.listener = listener;
    if (this.first) listener?.(this.first.error);
  }
}

/** How long the server gets to confirm that a side connection is closed. */
export const CLOSE_PATIENCE = 1000;
