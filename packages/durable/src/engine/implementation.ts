import { nameOf } from '@oncommit/core/internal';
import type { Trigger } from '@oncommit/outbox';
import { decodeValue, keyAt, type Engine } from '@oncommit/outbox/internal';
import { checkKnown, RetrySchedule } from '@oncommit/resilience/internal';
import { assertDefinition, type DurableFunctionDefinition } from '../definition/define.js';
import { FUNCTION_OPTIONS, type DurableFunctionOptions } from '../definition/options.js';
import { checkRetry } from '../definition/retry.js';
import { lengthOf } from '../definition/time.js';
import { quote } from '../errors.js';
import type { Implementation } from '../execution/parts.js';

/** A function's code, as it was found or given. */
export interface Registration extends Pick<Implementation, 'definition' | 'label' | 'body'> {
  readonly options: DurableFunctionOptions;
}

/** What can be checked without an application. */
export function checkOptions(
  definition: DurableFunctionDefinition,
  options: DurableFunctionOptions,
  label: string,
): void {
  assertDefinition(definition, label);
  checkKnown(label, options, FUNCTION_OPTIONS);
  checkRetry(options.retry, label);
  const { start = [], signals = [] } = options;
  const isTriggers = (list: readonly Trigger[]): boolean =>
    Array.isArray(list) && list.every((each) => typeof each?.path === 'string');
  if (!isTriggers(start) || !isTriggers(signals)) {
    throw new TypeError(`The start and signals of ${label} must be lists, such as [trigger(OrderPlaced, 'orderId')].`);
  }
  if (start.some(({ send }) => send !== undefined)) {
    throw new TypeError(`A start trigger of ${label} has no use for \`send\`. Make the input with \`payload\`.`);
  }
  const paths = new Map<string, string>();
  for (const { event, path } of [...start, ...signals]) {
    const name = nameOf(event);
    if (path.split('.').includes('')) {
      throw new TypeError(
        `The trigger of ${label} for ${quote(name)} needs a path to the run's id, such as 'order.id'.`,
      );
    }
    if ((paths.get(name) ?? path) !== path) {
      throw new TypeError(`The triggers of ${label} for ${quote(name)} must all have the same path.`);
    }
    paths.set(name, path);
  }
}

export function implementationOf(registration: Registration, settings: Engine['settings']): Implementation {
  const { definition, label, body, options } = registration;
  checkOptions(definition, options, label);
  const { retry, timeout, keep = '7d', limit = [] } = options;
  const policies = [...settings.retry, retry];
  const paths = [limit].flat().flatMap((each) => each?.by ?? []);
  return {
    definition,
    label,
    body,
    policies,
    schedule: new RetrySchedule(...policies),
    timeout: timeout === undefined ? undefined : lengthOf(timeout, `The timeout of ${label}`, 1),
    keep: lengthOf(keep, `The keep of ${label}`),
    groupOf: (input) => (paths.length === 0 ? null : pick(decodeValue(input), paths)),
  };
}

/** An object with only these paths of `value`. */
function pick(value: unknown, paths: readonly string[]): object {
  const picked: Record<string, unknown> = Object.create(null);
  for (const path of paths) {
    const found = keyAt(value, path, "The limit's by");
    if (found === undefined) continue;
    const fields = path.split('.');
    const last = fields.pop() as string;
    let holder = picked;
    for (const field of fields) holder = (holder[field] ??= Object.create(null)) as Record<string, unknown>;
    holder[last] = found;
  }
  return picked;
}
