// Slips that compile, since a workflow's definition does not know the type of its entity.
import { Logger } from '@nestjs/common';
import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Chart } from '../definition/chart.js';
import { quote, WorkflowSetupError } from '../errors.js';
import { stateFieldsOf } from '../stores/state-fields.js';

/** Bounds the log and its memory, since the fields may come from a request's body. */
const MOST_WARNINGS = 20;

/** Refuses a field that cannot be the workflow's state. Its first step would overwrite what the column holds. */
export function checkStateField(metadata: EntityMetadata, field: string, chart: Chart): void {
  const { target, name } = metadata;
  const declared = typeof target === 'function' ? [...stateFieldsOf(target.prototype)] : [];
  const own = declared.filter(([, flow]) => flow.name === chart.name).map(([key]) => key);
  const start = `typeOrmStore() cannot keep the state of the workflow ${quote(chart.name)} in ${name}.${field}`;
  if (own.length > 0 && !own.includes(field)) {
    throw new WorkflowSetupError(`${start}: its @StateColumn is ${quote(own[0])}. Name that field.`);
  }
  const { type, transformer } = metadata.findColumnWithPropertyPathStrict(field) ?? {};
  const hasWords = chart.states.some((state) => Number.isNaN(Number(state.name)));
  if (hasWords && !transformer && (type === Number || type === Boolean || type === Date)) {
    throw new WorkflowSetupError(`${start}: a ${type.name} column cannot hold its states. Name the state's field.`);
  }
}

/** TypeORM drops a field that the entity lacks. Applications may pass such fields on purpose, so this only warns. */
export class DroppedFields {
  private readonly logger = new Logger('Workflow');
  private readonly reported = new Set<string>();

  constructor(private readonly metadata: EntityMetadata) {}

  warnOf(fields: ObjectLiteral, entity: ObjectLiteral): void {
    const { name, propertiesMap } = this.metadata;
    for (const field of Object.keys(fields)) {
      if (fields[field] === undefined || field in propertiesMap || field in entity) continue;
      if (this.reported.has(field) || this.reported.size >= MOST_WARNINGS) continue;
      this.reported.add(field);
      this.logger.warn(
        `start() was given the field ${quote(field.slice(0, 100))}, which ${name} does not have, so it was not ` +
          'stored. Check its spelling, or leave it out.',
      );
    }
  }
}
