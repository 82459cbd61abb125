import { runInThisContext } from 'node:vm';

interface PrivateProperty {
  readonly name: string;
  readonly value?: { readonly objectId?: string };
}

const KEY = 'oncommit.inspected';
const KEEP = 'function (name, value) { this.fields.push([name, value]); }';

/**
 * The objects in the `#private` fields of `target`, by name; a subclass and its parent may share one.
 * Kysely has no way from an instance to its pool, whose size, errors and cancellation the guarantees depend on.
 * This session is in-process and synchronous: it opens no port, and enables no debugger.
 */
export function privateFieldsOf(target: object): [name: string, value: object][] {
  const mailbox = { target, fields: [] as [string, object][] };
  // The inspector evaluates in the main context, which under a test runner is not this module's.
  const main: Record<symbol, unknown> = runInThisContext('globalThis');
  // Loaded only here, since Node.js can be built without it.
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const post = <Result>(method: string, parameters: object): Result => {
    let answer: { error: unknown; result: unknown } | undefined;
    session.post(method, { ...parameters, objectGroup: KEY }, (error, result) => (answer = { error, result }));
    if (answer?.error) throw answer.error;
    return answer?.result as Result;
  };
  const idOf = (expression: string): string =>
    post<{ result: { objectId: string } }>('Runtime.evaluate', { expression }).result.objectId;

  session.connect();
  main[Symbol.for(KEY)] = mailbox;
  try {
    const objectId = idOf(`globalThis[Symbol.for('${KEY}')]`);
    const { privateProperties = [] } = post<{ privateProperties?: PrivateProperty[] }>('Runtime.getProperties', {
      objectId: idOf(`globalThis[Symbol.for('${KEY}')].target`),
      ownProperties: true,
    });
    for (const { name, value } of privateProperties) {
      if (!value?.objectId) continue;
      const given = [{ value: name }, { objectId: value.objectId }];
      post('Runtime.callFunctionOn', { objectId, functionDeclaration: KEEP, arguments: given });
    }
    return mailbox.fields;
  } finally {
    delete main[Symbol.for(KEY)];
    session.disconnect();
  }
}
