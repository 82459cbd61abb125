import { isDeepStrictEqual } from 'node:util';
import { isThenable } from '../common/invoke.js';

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/** The part of the Standard Schema interface (standardschema.dev) that is used here. */
interface StandardSchema<Output, Input> {
  readonly '~standard': {
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** A Standard Schema (zod, Valibot, ArkType, Joi), or a function that returns the checked payload or throws. */
export type PayloadSchema<Payload, Input = Payload> =
  | StandardSchema<Payload, Input>
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
  | ((payload: any) => Payload | Promise<Payload>);

export interface PayloadIssue {
  /** Such as `items.0.quantity`. Empty for the payload as a whole. */
  readonly path: string;
  readonly message: string;
}

/** A payload does not fit its event's schema. */
export class InvalidPayloadError extends Error {
  override readonly name = 'InvalidPayloadError';
  readonly code = 'INVALID_PAYLOAD';

  constructor(
    readonly event: string,
    readonly issues: readonly PayloadIssue[],
    options?: ErrorOptions,
  ) {
    const problems = issues.map(({ path, message }) => (path ? `${path}: ${message}` : message));
    super(`The payload of ${JSON.stringify(event)} is invalid. ${problems.join('; ')}`, options);
  }
}

/** The check is synchronous whenever the schema is, so that events keep the order they were published in. */
export function compileSchema(event: string, schema: PayloadSchema<unknown, unknown>): (input: unknown) => unknown {
  const standard = (schema as Partial<StandardSchema<unknown, unknown>> | null)?.['~standard'];
  if (!standard && typeof schema !== 'function') {
    throw new TypeError(`The schema of ${JSON.stringify(event)} must be a Standard Schema or a function.`);
  }
  const validate = standard ? (input: unknown) => standard.validate(input) : (schema as (input: unknown) => unknown);
  const reject = (cause: unknown): never => {
    throw new InvalidPayloadError(event, issuesOfThrown(cause), { cause });
  };

  return (input) => {
    const accept = (result: unknown): unknown => {
      const { issues, value } = (standard ? result : { value: result }) as { issues?: StandardIssue[]; value: unknown };
      if (issues) throw new InvalidPayloadError(event, issues.map(describe));
      // Listeners get the very object that was published, unless the schema changed something.
      return (!standard && value === undefined) || isDeepStrictEqual(value, input) ? input : value;
    };
    let result: unknown;
    try {
      result = validate(input);
    } catch (error) {
      reject(error);
    }
    return isThenable(result) ? Promise.resolve(result).then(accept, reject) : accept(result);
  };
}

function describe({ path = [], message }: StandardIssue): PayloadIssue {
  return { path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'), message };
}

interface ClassValidatorError {
  readonly property?: string;
  readonly constraints?: Record<string, string>;
  readonly children?: ClassValidatorError[];
}

/** Finds the fields in what zod (`issues`), Joi (`details`) and class-validator (an array) throw. */
function issuesOfThrown(error: unknown): PayloadIssue[] {
  const { issues, details, message } = (error ?? {}) as { issues?: unknown; details?: unknown; message?: string };
  const listed = issues ?? details;
  const found = Array.isArray(listed) ? listed.map(describe) : Array.isArray(error) ? flatten(error, []) : [];
  return found.length > 0 ? found : [{ path: '', message: message ?? String(error) }];
}

function flatten(errors: readonly ClassValidatorError[], parents: string[]): PayloadIssue[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = property === undefined ? parents : [...parents, property];
    const own = Object.values(constraints).map((message) => ({ path: path.join('.'), message }));
    return [...own, ...flatten(children, path)];
  });
}
