import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each stored format has a folder of dumps, named by its number. */
export const FORMATS = readdirSync(__dirname).map(Number).filter(Number.isInteger);

export function readDump(format, name) {
  const script = readFileSync(join(__dirname, `${format}`, `${name}.sql`), 'utf8');
  return { script, writtenAt: Date.parse(/Written at (\S+)/.exec(script)![1]) };
}

export async function effectsIn(database) {
  return Array.from(await database.query('SELECT name FROM effects ORDER BY id'), ({ name }: any) => name);
}
