const STRINGS = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** Common mistakes in JSON. The patterns are matched after the contents of its strings have been removed. */
const HINTS: [RegExp, string][] = [
  [/^`/, 'Remove the Markdown fence.'],
  [/^[#/]|\/[/*]/, 'JSON has no comments.'],
  [/\b(NaN|Infinity|undefined|None)\b/, 'JSON has no NaN, Infinity, undefined or None: write null.'],
  [/,\s*[}\]]/, 'It has a comma too many.'],
  [/'/, 'JSON has only double quotes.'],
  [/^[[\]]$|,$/, 'If the file is one JSON array, read it with fromJsonFile.'],
  [/^\{$/, 'JSON Lines needs each record on one line.'],
];

/** Says what is wrong with text that is not JSON, if it is one of the usual things. */
export function hintFor(text: string): string | undefined {
  const skeleton = text.slice(0, 10_000).replace(STRINGS, '""');
  return HINTS.find(([pattern]) => pattern.test(skeleton))?.[1];
}
