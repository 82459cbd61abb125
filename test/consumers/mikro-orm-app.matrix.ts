import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { packInto } from './packages';
import { environmentOfNode, root, scratchFolder, sh } from './shell';

const page = readFileSync(join(root, 'docs/adapters/mikro-orm.md'), 'utf8');
const firstBlock = (language) => new RegExp(`\`\`\`${language}\n(.+?)\`\`\``, 's').exec(page)[1];

describeWith('postgres', "the manual's MikroORM set-up", () => {
  const folder = scratchFolder();

  it('installs, compiles and runs on Nest 12 and Node 22', async () => {
    const tarballs = await packInto(join(folder.path, 'tarballs'));
    const node = await environmentOfNode(22, folder.path);
    const app = join(folder.path, 'app');
    cpSync(join(__dirname, 'mikro-orm-app'), app, { recursive: true });
    cpSync(join(__dirname, 'nest-12/tsconfig.json'), join(app, 'tsconfig.json'));
    writeFileSync(join(app, 'src/app.module.ts'), `import { Account } from './account.js';\n${firstBlock('ts')}`);

    const ours = ['resilience', 'core', 'sql', 'mikro-orm'].map((name) => `'${tarballs[`@oncommit/${name}`]}'`);
    await sh(
      `${firstBlock('sh')
        .replace(/ @oncommit\/\S+/g, '')
        .trim()} ${ours.join(' ')}`,
      app,
      node,
    );

    const db = await createDatabase('postgres');
    const output = await sh('npm start --silent', app, { ...node, DATABASE_URL: db.url }).finally(db.drop);
    expect(JSON.parse(output)).toEqual({ cents: 321, failure: 'undone' });
  });
});
