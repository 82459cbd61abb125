/** Where errors keep the error behind them: the standard field, then those of the ORMs. */
const LINKS = ['cause', 'driverError', 'original'];

/** An error and every error behind it, each once. */
export function causesOf(error: unknown): object[] {
  const found = new Set<object>();
  const visit = (value: unknown): void => {
    if (typeof value !== 'object' || value === null || found.has(value)) return;
    found.add(value);
    for (const link of LINKS) visit((value as Record<string, unknown>)[link]);
  };
  visit(error);
  return [...found];
}
