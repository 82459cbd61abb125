/** Replaces a method on one object, never on its prototype. Returns what puts it back. */
export function overrideMethod<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
  replace: (original: Target[Key]) => Target[Key],
): () => void {
  const before = Object.getOwnPropertyDescriptor(target, key);
  const value = replace((target[key] as (...args: unknown[]) => unknown).bind(target) as Target[Key]);
  Object.defineProperty(target, key, { value, configurable: true, writable: true });
  return () => {
    // A later override calls through to this one, so this one must then stay.
    if (target[key] !== value) return;
    if (before) Object.defineProperty(target, key, before);
    else delete target[key];
  };
}

type Method = (...args: never[]) => unknown;
type MethodOf<Target, Key extends keyof Target> = Extract<Target[Key], Method>;

/** Like `overrideMethod`, for an object that others inherit from: `self` is the one that was called. */
export function overrideShared<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
  replacement: (
    self: Target,
    original: MethodOf<Target, Key>,
    ...args: Parameters<MethodOf<Target, Key>>
  ) => ReturnType<MethodOf<Target, Key>>,
): () => void {
  const original = target[key] as Method;
  function method(this: Target, ...args: Parameters<MethodOf<Target, Key>>): unknown {
    return replacement(this, original.bind(this) as MethodOf<Target, Key>, ...args);
  }
  return overrideMethod(target, key, () => method as Target[Key]);
}

/** One function that undoes all of the overrides. */
export function undoAll(...undoers: ((() => void) | undefined)[]): () => void {
  return () => undoers.toReversed().forEach((undo) => undo?.());
}
