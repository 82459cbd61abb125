const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 });

/** A duration in its largest unit, such as `5m`. */
export function formatDuration(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => milliseconds >= length) ?? ['s', 1000];
  return `${Math.max(0, Math.floor(milliseconds / size))}${unit}`;
}

export function counted(count: number, noun: 'key' | 'attempt' | `${string}delivery`): string {
  const plural = noun.endsWith('delivery') ? noun.replace(/y$/, 'ies') : `${noun}s`;
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** The start of an error on one line. A message that begins with a line break, as Prisma's do, joins the error's name. */
export function firstLine(text: string, longest: number): string {
  const [line = ''] = text
    .trimStart()
    .replace(/^([^\n]*:)[ \t\r]*\n\s*/, '$1 ')
    .slice(0, longest + 1)
    .split(/\r?\n/, 1);
  return line.length > longest ? `${line.slice(0, longest - 1)}…` : line;
}
