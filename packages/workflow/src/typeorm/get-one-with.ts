import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Rider } from '../sql/dialect.js';

/**
 * As `query.getOne()`, with the rider in its statement. A TypeORM that took its statement from elsewhere would leave
 * the rider with no answer, and the step would then ask in a statement of its own.
 */
export async function getOneWith(
  rider: Rider,
  query: SelectQueryBuilder<ObjectLiteral>,
): Promise<ObjectLiteral | null> {
  const build = query.getQueryAndParameters.bind(query);
  query.getQueryAndParameters = () => {
    const [text, parameters] = build();
    const both = rider.attachTo({ text, parameters });
    return [both.text, [...both.parameters]];
  };
  const { entities, raw } = await query.getRawAndEntities();
  rider.detachFrom(raw[0]);
  return entities[0] ?? null;
}
