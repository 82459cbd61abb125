import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';

@Entity()
export class Account {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'integer' }) cents!: number;
}
