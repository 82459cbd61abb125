import type { OutgoingHttpHeader } from 'node:http';

/** What Node's response and Fastify's reply have in common. */
export interface HasHead {
  statusCode: number;
  getHeaders(): Record<string, OutgoingHttpHeader | undefined>;
  removeHeader(name: string): unknown;
  setHeader?(name: string, value: OutgoingHttpHeader): unknown;
  header?(name: string, value: OutgoingHttpHeader): unknown;
}

/** A response's status and headers at one moment. */
export interface Head {
  readonly status: number;
  restore(): void;
}

export function headOf(response: HasHead): Head {
  const status = response.statusCode;
  const headers = structuredClone({ ...response.getHeaders() });
  const restore = (): void => {
    response.statusCode = status;
    const current = response.getHeaders();
    for (const name of new Set([...Object.keys(current), ...Object.keys(headers)])) {
      const value = headers[name];
      // A header that is set again would lose its capitals.
      if (String(value) === String(current[name])) continue;
      response.removeHeader(name);
      if (value !== undefined) (response.setHeader ?? response.header)?.call(response, name, value);
    }
  };
  return { status, restore };
}

/** Puts the properties of `overrides` on one object. The returned function takes them off again. */
export function overrideOn(target: object, overrides: object): () => void {
  const replaced = Object.entries(Object.getOwnPropertyDescriptors(overrides)).map(([name, ours]) => {
    const original = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, ours);
    return { name, ours, original };
  });
  return () => {
    for (const { name, ours, original } of replaced) {
      // Middleware that has wrapped ours since keeps its place.
      if (Object.getOwnPropertyDescriptor(target, name)?.value !== ours.value) continue;
      if (original) Object.defineProperty(target, name, original);
      else Reflect.deleteProperty(target, name);
    }
  };
}
