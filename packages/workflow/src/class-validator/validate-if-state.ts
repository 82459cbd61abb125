import { ValidateIf, type ValidationOptions } from 'class-validator';
import { listOf, type OneOrMany } from '../definition/config.js';
import type { State } from '../state.js';
import { WorkflowSetupError } from '../errors.js';
import { stateFieldsOf } from '../stores/state-fields.js';

export interface StateConditionOptions extends ValidationOptions {
  /** The field that holds the state. Default: the class's one `@StateColumn`. */
  field?: string;
}

/** The field is checked in these states, and whenever it has a value. */
export function ValidateIfStateIs(states: OneOrMany<State>, options?: StateConditionOptions): PropertyDecorator {
  return validateIfState(states, true, options);
}

/** The field is checked in all but these states, and whenever it has a value. */
export function ValidateIfStateIsNot(states: OneOrMany<State>, options?: StateConditionOptions): PropertyDecorator {
  return validateIfState(states, false, options);
}

function validateIfState(
  states: OneOrMany<State>,
  wanted: boolean,
  { field, ...options }: StateConditionOptions = {},
): PropertyDecorator {
  const names = listOf(states).map(String);
  return ValidateIf(
    (object: object, value: unknown) => names.includes(stateOf(object, field)) === wanted || value != null,
    options,
  );
}

function stateOf(object: object, stated: string | undefined): string {
  const fields = stateFieldsOf(Object.getPrototypeOf(object));
  const field = stated ?? (fields.size === 1 ? [...fields.keys()][0] : undefined);
  if (field !== undefined) return String(Reflect.get(object, field) ?? fields.get(field)?.config.initial);
  throw new WorkflowSetupError(
    `${object.constructor.name} does not have exactly one @StateColumn, so @ValidateIfStateIs needs the name of its ` +
      "state field, as in { field: 'status' }.",
  );
}
