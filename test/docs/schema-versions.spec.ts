import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { oncommitSchemaSql } from '@oncommit/console';

it.each(['production', 'upgrading'])("the migration in docs/%s.md reaches today's tables", (page) => {
  const text = readFileSync(join(__dirname, '../../docs', `${page}.md`), 'utf8');
  const versions = /const to = \{(.*)\};/.exec(text)![1].matchAll(/(\w+): (\d+)/g);
  const to = Object.fromEntries(Array.from(versions, ([, name, version]) => [name, Number(version)]));
  expect(oncommitSchemaSql('postgres', { to })).toEqual(oncommitSchemaSql('postgres'));
});
