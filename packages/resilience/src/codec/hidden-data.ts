/** How source reads a private field: as written, and as TypeScript, swc and esbuild compile it for older targets. */
const PRIVATE_FIELD = /\.#[\w$]|_(?:classPrivateFieldGet|class_private_field_get|_privateGet)\b/;
const GET_METHOD = /^get[A-Z]/;

/** The names of an object's getters, its own and its classes'. */
export function gettersOf(value: object): string[] {
  const getters = new Set<string>();
  for (const [name, { get }] of propertiesOf(value)) if (get) getters.add(name);
  return [...getters];
}

/** Whether an object's methods show that it has data. Private fields cannot be listed, so this is the only sign. */
export function hidesState(value: object): boolean {
  return propertiesOf(value).some(
    ([name, { value: method }]) =>
      typeof method === 'function' &&
      (GET_METHOD.test(name) || PRIVATE_FIELD.test(Function.prototype.toString.call(method))),
  );
}

/** It leaves out the last prototype, which is `Object.prototype` of whichever realm made the object. */
function propertiesOf(value: object): [string, PropertyDescriptor][] {
  const properties = Object.entries(Object.getOwnPropertyDescriptors(value));
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype && Object.getPrototypeOf(prototype) ? [...properties, ...propertiesOf(prototype)] : properties;
}
