import { isDeepStrictEqual } from 'node:util';
import type { Database } from '@oncommit/core/internal';
import type {
  DataSource,
  EntityTarget,
  FindOptionsRelations,
  ObjectLiteral,
  Repository,
  SelectQueryBuilder,
} from 'typeorm';
import type { State } from '../state.js';
import type { EntityId } from '../definition/step.js';
import { dialectNamed } from '../dialects/dialects.js';
import { quote, StaleSnapshotError, WorkflowSetupError } from '../errors.js';
import type { Rider, WorkflowDialect } from '../sql/dialect.js';
import { isSameId, LOCK_WITH, type StoreFactory, type WorkflowStore } from '../stores/store.js';
import { TableIndex } from '../stores/table-index.js';
import { Baseline } from './baseline.js';
import { getOneWith } from './get-one-with.js';
import { indexedTableOf } from './indexed-table.js';
import { checkStateField, DroppedFields } from './misspellings.js';
import { savedBySteps } from './state-change-subscriber.js';
import { updateColumns, type Column } from './update-columns.js';

export interface TypeOrmStoreOptions<Entity> {
  /** Loaded for the handlers, beside the eager ones. */
  relations?: FindOptionsRelations<Entity>;
}

/** A store on a TypeORM entity, whose `field` holds the state. */
export function typeOrmStore<Entity extends ObjectLiteral>(
  entity: EntityTarget<Entity>,
  field: keyof Entity & string,
  options: TypeOrmStoreOptions<Entity> = {},
): StoreFactory<Entity> {
  if (!entity) throw new TypeError('typeOrmStore() needs an entity. If it is undefined, look for a circular import.');
  return {
    open(database, chart) {
      const { adapter, name } = database;
      const dataSource = adapter.client as DataSource | undefined;
      if (dataSource?.hasMetadata?.(entity)) {
        checkStateField(dataSource.getMetadata(entity), field, chart);
        return new TypeOrmStore(dataSource, database, entity, field, options) as WorkflowStore;
      }
      throw new WorkflowSetupError(
        `typeOrmStore() cannot find ${(entity as { name?: string }).name ?? 'its entity'} on the outbox's connection, ` +
          `'${name}'. Add it to the entities of that DataSource, or use tableStore() with another ORM.`,
      );
    },
  };
}

class TypeOrmStore implements WorkflowStore<ObjectLiteral> {
  readonly locks = true;
  readonly stateIndex: TableIndex;
  private readonly dialect: WorkflowDialect;
  private readonly repository: Repository<ObjectLiteral>;
  private readonly id: Column;
  private readonly state: Column;
  private readonly droppedFields: DroppedFields;
  private readonly baselines = new WeakMap<object, Baseline>();

  constructor(
    private readonly dataSource: DataSource,
    database: Database,
    target: EntityTarget<ObjectLiteral>,
    field: string,
    private readonly options: TypeOrmStoreOptions<ObjectLiteral>,
  ) {
    this.dialect = dialectNamed(database.adapter.dialect);
    this.repository = dataSource.getRepository(target);
    const { metadata } = this.repository;
    const [id, second] = metadata.primaryColumns;
    const state = metadata.findColumnWithPropertyPathStrict(field);
    if (!id || second || !state?.isSelect || !state.isUpdate) {
      throw new WorkflowSetupError(
        `typeOrmStore() needs ${metadata.name} to have one primary column, and ${quote(field)} to be a column that is ` +
          'selected and updated. For anything else, write a store of your own.',
      );
    }
    this.droppedFields = new DroppedFields(metadata);
    this.id = id;
    this.state = state;
    this.stateIndex = new TableIndex(database, indexedTableOf(dataSource, metadata, id, state));
  }

  async load(id: EntityId, { lock }: { lock: boolean }, rider?: Rider): Promise<ObjectLiteral | undefined> {
    const entity = await this.find(id, lock, rider);
    if (!entity || !isSameId(id, this.getId(entity))) return undefined;
    if (!(await this.loadRelations(entity))) {
      if (lock) throw this.stale(entity);
      return undefined;
    }
    this.remember(entity);
    return entity;
  }

  [LOCK_WITH](id: EntityId, rider: Rider): Promise<ObjectLiteral | undefined> {
    return this.load(id, { lock: true }, rider);
  }

  /** Writes only what changed, so that it cannot undo what a handler has written another way. */
  async save(entity: ObjectLiteral): Promise<void> {
    const { metadata } = this.repository;
    const baseline = this.baselines.get(entity) as Baseline;
    const watchers = [metadata.beforeUpdateListeners, metadata.afterUpdateListeners, this.dataSource.subscribers];
    if (watchers.some(({ length }) => length > 0) || baseline.relationsChanged(entity)) {
      await this.saveWhole(entity, baseline);
    } else {
      await updateColumns(this.dataSource, metadata, entity, baseline.changedColumns(entity));
    }
    this.remember(entity);
  }

  async create(fields: ObjectLiteral, state: State): Promise<ObjectLiteral> {
    const entity = this.repository.create(fields);
    this.droppedFields.warnOf(fields, entity);
    this.setState(entity, state);
    // On PostgreSQL an insert leaves out a generated id, and so would make a copy.
    const generated = this.id.isGenerated && this.repository.hasId(entity);
    if (generated && (await this.select(this.getId(entity)).withDeleted().getExists())) {
      throw new TypeError(
        `start() was given the fields of ${this.label(entity)}, which exists. To start that entity, pass its id.`,
      );
    }
    // With an id, save() would overwrite an entity that exists already.
    await (this.repository.hasId(entity) ? this.repository.insert(entity) : this.repository.save(entity));
    return entity;
  }

  getId(entity: ObjectLiteral): EntityId {
    return this.id.getEntityValue(entity);
  }

  getState(entity: ObjectLiteral): State | null {
    return this.state.getEntityValue(entity);
  }

  setState(entity: ObjectLiteral, state: State): void {
    this.state.setEntityValue(entity, state);
  }

  private async find(id: EntityId, lock: boolean, rider: Rider | undefined): Promise<ObjectLiteral | null> {
    const query = this.select(id);
    const { step } = this.dialect.typeOrm;
    if (lock && step) query.setLock(step);
    try {
      return await (rider ? getOneWith(rider, query) : query.getOne());
    } catch (error) {
      if (this.dialect.isMalformedId(error)) return null;
      throw error;
    }
  }

  private select(id: EntityId): SelectQueryBuilder<ObjectLiteral> {
    // As text: every database converts that to the column's type, while a number would convert the column.
    const value = this.id.transformer ? this.dataSource.driver.preparePersistentValue(id, this.id) : String(id);
    // With `cache.alwaysEnabled`, a step would get an old row and take no lock.
    const query = this.repository.createQueryBuilder('entity').cache(false);
    return query.where(`entity.${this.id.propertyPath} = :id`, { id: value });
  }

  private remember(entity: ObjectLiteral): void {
    this.baselines.set(entity, new Baseline(this.dataSource.driver, this.repository.metadata, entity));
  }

  /** By a second query, since a lock cannot be taken through an outer join. False if that one misses the entity. */
  private async loadRelations(entity: ObjectLiteral): Promise<boolean> {
    const { metadata } = this.repository;
    const { relations } = this.options;
    if (!relations && metadata.eagerRelations.length === 0) return true;
    const full = await this.repository.findOne({ where: metadata.getEntityIdMap(entity), relations, cache: false });
    for (const relation of metadata.relations) {
      const value = full && relation.getEntityValue(full);
      if (full && value !== undefined) relation.setEntityValue(entity, value);
    }
    return full !== null;
  }

  /** For cascades, listeners and subscribers. `save()` writes whatever differs from its own plain read. */
  private async saveWhole(entity: ObjectLiteral, baseline: Baseline): Promise<void> {
    const query = this.select(this.getId(entity)).withDeleted().callListeners(false);
    const { staleReads, exclusive } = this.dialect.typeOrm;
    const snapshot = staleReads ? await query.getRawMany() : undefined;
    // From here on no one may add a row to a loaded list, since save() would orphan it.
    const lists = this.repository.metadata.relations.some((relation) => Array.isArray(relation.getEntityValue(entity)));
    if (exclusive && (snapshot || lists)) query.setLock(exclusive);
    const { raw, entities } = await query.getRawAndEntities();
    const [current] = entities;
    // A handler has deleted it, and save() would insert it again.
    if (!current) return;
    if (snapshot && !isDeepStrictEqual(snapshot, raw)) throw this.stale(entity);
    await this.loadRelations(current);
    baseline.catchUp(entity, current);
    savedBySteps.add(entity);
    try {
      await this.repository.save(entity, { transaction: false });
    } finally {
      savedBySteps.delete(entity);
    }
  }

  private stale(entity: ObjectLiteral): StaleSnapshotError {
    return new StaleSnapshotError(
      `${this.label(entity)} has changed since this transaction first read from the database, so its relations, ` +
        'listeners and subscribers would see old values. Run the transaction again, or use READ COMMITTED.',
    );
  }

  private label(entity: ObjectLiteral): string {
    return `${this.repository.metadata.name} ${quote(this.getId(entity))}`;
  }
}
