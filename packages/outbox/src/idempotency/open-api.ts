/** Where `@nestjs/swagger` keeps what `@ApiHeader` declares. Writing there needs no import of that package. */
const PARAMETERS = 'swagger/apiParameters';
const HEADER = 'Idempotency-Key';

interface Parameter {
  readonly name?: unknown;
  readonly in?: string;
}

/** Shows a route's header in `@nestjs/swagger`, unless the route has described it already. */
export function describeKeyHeader(
  method: object,
  routeArguments: Record<string, { data?: unknown }>,
  required: boolean,
): void {
  const isKey = (name: unknown): boolean => String(name).toLowerCase() === HEADER.toLowerCase();
  const described: Parameter[] = Reflect.getMetadata(PARAMETERS, method) ?? [];
  if (described.some((parameter) => parameter.in === 'header' && isKey(parameter.name))) return;
  // Swagger also lists each @Headers(name), which is of type 6, and merges the two only if they are spelt alike.
  const injected = Object.entries(routeArguments).find(([key, { data }]) => key.startsWith('6:') && isKey(data));
  const header = {
    name: injected?.[1].data ?? HEADER,
    in: 'header',
    required,
    description:
      'A unique value, such as a UUID. A repeat with the same key gets the first response, and has no effect.',
    schema: { type: 'string' },
  };
  Reflect.defineMetadata(PARAMETERS, [...described, header], method);
}
