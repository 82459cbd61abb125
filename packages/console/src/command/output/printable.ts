/** Control characters and bidirectional marks, which a terminal would act on instead of showing. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;
/** It matches no quote or backslash, so replacing a match leaves JSON valid. */
const URL_PASSWORD = /(:\/\/[^\s:/"\\]{0,256}:)[^\s/"\\]{1,1024}@/g;
const MASK = '***';

/** The text as one line with its control characters escaped. The escapes are JSON's, so JSON keeps its meaning. */
export function printable(line: string): string {
  return line.replace(UNPRINTABLE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A stored error may quote the URL of any service. */
export function withoutUrlPasswords(text: string): string {
  return text.replace(URL_PASSWORD, `$1${MASK}@`);
}

/** The passwords in texts that may be URLs. It does not parse them, since a broken URL is the likeliest to be echoed. */
export function passwordsIn(texts: readonly (string | undefined)[]): string[] {
  return texts.flatMap((text = '') => {
    const found = [/^(?:.*?:\/\/)?[^:]*:(.+)@/s.exec(text)?.[1], /\bpassword=([^&\s]+)/i.exec(text)?.[1]];
    return found.flatMap((password) => (password ? [password, decode(password)] : []));
  });
}

export function withoutPasswords(text: string, passwords: readonly string[]): string {
  const longestFirst = passwords.toSorted((a, b) => b.length - a.length);
  return longestFirst.reduce((masked, password) => masked.replaceAll(password, MASK), text);
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
