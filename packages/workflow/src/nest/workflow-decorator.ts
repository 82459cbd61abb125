import { requestDiscovery } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import { assertWorkflow, type WorkflowDefinition } from '../definition/define-workflow.js';
import type { Handlers } from '../definition/inference.js';
import type { WorkflowOptions } from '../engine/options.js';

const MARK = Symbol.for('oncommit.workflow');

interface WorkflowMark {
  readonly definition: WorkflowDefinition;
  readonly options: WorkflowOptions;
}

/** Makes a provider run a workflow. Its methods are the handlers that the definition names. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a store given by its token may have no type
export function Workflow<Flow extends WorkflowDefinition, Entity extends object = any>(
  definition: Flow,
  options: WorkflowOptions<Entity>,
): (target: abstract new (...dependencies: never[]) => Handlers<Flow, Entity>) => void {
  return (target) => {
    const label = `@Workflow on ${target.name}`;
    assertWorkflow(definition, label);
    if (!options?.store) throw new TypeError(`${label} needs a store. If it is undefined, look for a circular import.`);
    checkKnown(label, options, 'store triggers transaction concurrency limit onDead keepHistory keepKeys');
    checkKnown(`The transaction of ${label}`, options.transaction ?? {}, 'isolation timeout retry');
    if (![undefined, 'hold', 'skip'].includes(options.onDead))
      throw new TypeError(`${label}: onDead must be 'hold' or 'skip'.`);
    Reflect.defineMetadata(MARK, { definition, options } satisfies WorkflowMark, target.prototype);
    requestDiscovery(target.prototype);
  };
}

export function workflowOn(prototype: object): WorkflowMark | undefined {
  return Reflect.getMetadata(MARK, prototype);
}
