import { Unreadable } from './unreadable.js';

type Mark = '.' | ',';

/** The whole part is plain, or in groups of three with one kind of separator, or in India's groups of two. */
function patternFor(mark: Mark): RegExp {
  const separator = `[${mark === '.' ? ',' : '.'} '’]`;
  const grouped = String.raw`[1-9]\d{0,2}(${separator})\d{3}(?:\2\d{3})*`;
  const indian = mark === '.' ? String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}` : '';
  return new RegExp(String.raw`^(?=[${mark}]?\d)(\d*|${grouped}${indian})(?:[${mark}](\d*))?(e[-+]?\d+)?$`, 'i');
}

const PATTERNS = { '.': patternFor('.'), ',': patternFor(',') };
/** Accountants write a negative number in brackets, or with the sign last. */
const NEGATIVE = /^(?:[-−] ?(.+)|\((.+)\)|(.+)-)$/;

/** Without `decimal`, a number is read only if both marks give the same value, or only one gives any. */
export function readNumber(given: string, decimal: Mark | undefined): number | Unreadable {
  if (/^\d{1,15}$/.test(given)) return Number(given);
  const text = given.replace(/[\u00a0\u2009\u202f]/g, ' ');
  const negative = NEGATIVE.exec(text);
  const unsigned = negative ? ((negative[1] ?? negative[2] ?? negative[3]) as string) : text.replace(/^\+/, '');
  const [plain, other = plain] = (decimal ? [decimal] : (['.', ','] as const)).flatMap((mark) =>
    plainOf(unsigned, mark),
  );

  if (plain === undefined)
    return new Unreadable(`is not a number${decimal ? ` with the decimal mark '${decimal}'` : ''}`);
  const value = Number(plain);
  if (value !== Number(other)) {
    return new Unreadable(`may be ${value} or ${Number(other)}. Set the option decimal to '.' or ','`, true);
  }
  if (!Number.isFinite(value) || (value > Number.MAX_SAFE_INTEGER && !plain.includes('e'))) {
    return new Unreadable('is too long for a JavaScript number, so that it would change');
  }
  return negative && value !== 0 ? -value : value;
}

/** The number as JavaScript writes it, if the text is one with this mark. */
function plainOf(text: string, mark: Mark): string[] {
  const [match, whole = '', separator, fraction = '', exponent = ''] = PATTERNS[mark].exec(text) ?? [];
  // A number with an exponent is never grouped.
  if (match === undefined || (separator && exponent)) return [];
  return [`${whole.replace(/\D/g, '')}.${fraction}${exponent.toLowerCase()}`];
}
