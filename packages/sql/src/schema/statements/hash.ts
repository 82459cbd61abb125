/** FNV-1a over UTF-16 code units, as a positive 31-bit number. Lock numbers come from it, so it must never change. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 1;
}
