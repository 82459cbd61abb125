import { Logger } from '@nestjs/common';
import { tenantNote } from '@oncommit/core/internal';
import type { Trigger } from '@oncommit/outbox';
import { checkName, type Engine } from '@oncommit/outbox/internal';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import { eventName } from '../definition/chart.js';
import { assertWorkflow, type WorkflowDefinition } from '../definition/define-workflow.js';
import { checkedChart, refuse } from '../definition/validate.js';
import { quote, WorkflowSetupError } from '../errors.js';
import type { Journal } from '../journal/journal.js';
import { MemoryJournal } from '../journal/memory-journal.js';
import { KEY_RETENTION, workflowSchema } from '../journal/schema.js';
import { SqlJournal } from '../journal/sql-journal.js';
import { TenantJournal } from '../journal/tenant-journal.js';
import { Behaviour, type Extension, type HandlerSource } from '../step/behaviour.js';
import type { HookErrorContext } from '../step/results.js';
import { isFactory, type WorkflowStore } from '../stores/store.js';
import { listenerFor } from './listener.js';
import type { WorkflowModuleOptions, WorkflowOptions } from './options.js';
import { StoredWorkflow } from './stored-workflow.js';
import { eventsOf, problemsOfTriggers } from './trigger.js';

/** A `@Workflow` provider, as it was found. A store that was given by its token has been looked up. */
export interface Registration {
  readonly label: string;
  readonly definition: WorkflowDefinition;
  readonly options: WorkflowOptions;
  readonly handlers: HandlerSource;
  readonly extensions: readonly Extension[];
}

type Workflows = Map<string, [StoredWorkflow, Registration]>;

/** The workflows of one application. */
export class Registry {
  readonly journal: Journal;
  private readonly logger = new Logger('Workflow');
  private found: Workflows | undefined;
  /** The names of the workflows whose listeners are registered. */
  private readonly started = new Set<string>();
  private starting: Promise<void> | undefined;

  constructor(
    private readonly outbox: Engine,
    private readonly options: WorkflowModuleOptions,
    private readonly discover: () => Registration[],
  ) {
    checkKnown('WorkflowModule', options, 'keepHistory keepKeys onHookError');
    const journal = outbox.sql
      ? new SqlJournal(outbox.sql, () => outbox.clockOffset)
      : new MemoryJournal(() => Date.now() + outbox.clockOffset);
    this.journal = outbox.database.runtime.tenancy ? new TenantJournal(journal, outbox.database) : journal;
  }

  get definitions(): WorkflowDefinition[] {
    return [...this.workflows.values()].map(([, { definition }]) => definition);
  }

  /** Checks every definition, then makes the tables and listeners. A call that comes before start-up does it too. */
  ready(): Promise<void> {
    return (this.starting ??= this.start());
  }

  /** Adds the workflows whose providers Nest has made since the last look: in a slow factory, or a lazy module. */
  async refresh(): Promise<void> {
    await this.ready();
    this.found = this.withNewWorkflows(this.workflows);
    await this.startNewWorkflows();
  }

  async get(definition: WorkflowDefinition): Promise<StoredWorkflow> {
    assertWorkflow(definition, 'WorkflowEngine');
    await this.ready();
    const [workflow] = this.workflows.get(definition.name) ?? [];
    if (workflow) return workflow;
    throw new WorkflowSetupError(
      `The workflow ${quote(definition.name)} is not in this application. Add its @Workflow class to a module's providers.`,
    );
  }

  triggersOf({ name }: WorkflowDefinition): readonly Trigger[] {
    return this.workflows.get(name)?.[1].options.triggers ?? [];
  }

  private get workflows(): Workflows {
    return (this.found ??= this.withNewWorkflows(new Map()));
  }

  private withNewWorkflows(known: Workflows): Workflows {
    const found: Workflows = new Map();
    for (const registration of this.discover()) {
      const { name } = registration.definition;
      const [, first] = found.get(name) ?? [];
      if (first) refuse(name, [`Its name is used twice, by ${first.label} and ${registration.label}.`]);
      const running = known.get(name);
      if (running) refuseLateHooks(running[1], registration);
      found.set(name, running ?? [this.assemble(registration), registration]);
    }
    return found;
  }

  private assemble({ label, definition, options, handlers, extensions }: Registration): StoredWorkflow {
    const { outbox, journal } = this;
    checkName(`The name of the workflow of ${label}`, definition.name, 200);
    const chart = checkedChart(definition);
    refuse(chart.name, problemsOfTriggers(chart, options.triggers ?? []));
    const store = (
      isFactory(options.store) ? options.store.open(outbox.database, chart) : options.store
    ) as WorkflowStore;
    const missing = (['load', 'save', 'getState', 'setState'] as const).filter(
      (name) => typeof store?.[name] !== 'function',
    );
    if (missing.length > 0)
      throw new WorkflowSetupError(`The store of ${label} needs the methods ${missing.join(', ')}.`);
    const onHookError = this.options.onHookError ?? ((error, context) => this.log(error, context));
    const events = eventsOf(chart, options.triggers ?? []);
    const keepKeys = retentionOf(options.keepKeys ?? this.options.keepKeys, `The keepKeys of ${label}`);
    const context = { definition, store, journal, outbox, onHookError, events, keepKeys };
    return new StoredWorkflow(new Behaviour(chart, handlers, extensions), context, options.transaction);
  }

  private async start(): Promise<void> {
    const { outbox } = this;
    this.found ??= this.withNewWorkflows(new Map());
    await outbox.ready();
    await outbox.install(workflowSchema);
    await this.startNewWorkflows();
  }

  private async startNewWorkflows(): Promise<void> {
    const { outbox, workflows } = this;
    for (const [name, [workflow, { label, options }]] of workflows) {
      if (this.started.has(name)) continue;
      this.started.add(name);
      // An event that is published by its name alone must meet its schema too.
      for (const { event } of options.triggers ?? []) {
        const definition = workflow.context.events.get(eventName(event));
        if (definition?.check || definition?.version) {
          outbox.database.runtime.events.definitions.set(definition.name, definition);
        }
      }
      this.addCleanUp(workflow, label, options);
      await outbox.register(listenerFor(workflow, label, options));
    }
  }

  private addCleanUp({ context }: StoredWorkflow, label: string, options: WorkflowOptions): void {
    const { outbox, journal } = this;
    const { keepKeys, definition } = context;
    const workflow = definition.name;
    const olderThan = retentionOf(options.keepHistory ?? this.options.keepHistory, `The keepHistory of ${label}`);
    if (olderThan !== undefined) outbox.chores.add((limit) => journal.deleteEntries({ workflow, olderThan }, limit));
    if (keepKeys === undefined) return;
    if (outbox.sql && !outbox.sql.has(KEY_RETENTION)) {
      throw new WorkflowSetupError(
        `The keepKeys of ${label} needs version 2 of the workflow tables. Run the SQL of ` +
          'workflowSchemaSql(dialect, { from: 1, to: 2 }) or `oncommit migrate`, or leave keepKeys out until then.',
      );
    }
    outbox.chores.add((limit) => journal.expireKeys(workflow, keepKeys, limit));
  }

  /** Only the stack is logged: an ORM's error object carries the statement's parameters. */
  private log(error: unknown, { workflow, id, hook }: HookErrorContext): void {
    const { message = String(error), stack } = (error ?? {}) as Partial<Error>;
    const entity = quote(id) + tenantNote(this.outbox.database.runtime.tenancy?.tenant);
    this.logger.error(
      `The hook ${hook} of ${quote(workflow)} failed for ${entity}, and the step went on: ${message}`,
      stack,
    );
  }
}

function retentionOf(duration: Duration | undefined, what: string): number | undefined {
  return duration === undefined ? undefined : Math.ceil(toMilliseconds(duration, what));
}

/** A guard that joined a running workflow would have been skipped by its earlier steps, and by other instances. */
function refuseLateHooks(running: Registration, current: Registration): void {
  const known = new Set(running.extensions.map(({ label }) => label));
  const late = current.extensions.map(({ label }) => label).filter((label) => !known.has(label));
  if (late.length === 0) return;
  throw new WorkflowSetupError(
    `${late.join(', ')} came after the workflow ${quote(running.definition.name)} had started without it. Provide ` +
      'it in a module that loads with the workflow, and use the workflow no earlier than onModuleInit.',
  );
}
