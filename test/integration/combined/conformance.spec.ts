import { describeConformance, pairOf } from './pairs';

// Each of the four ORMs that most often lend, and each that can borrow. `npm run test:matrix` runs every pair.
describeConformance(pairOf('TypeORM', 'Prisma', 'pg'), 10);
describeConformance(pairOf('MikroORM', 'Drizzle', 'pg'), 10);
describeConformance(pairOf('Sequelize', 'Kysely', 'mysql2'), 10);
describeConformance(pairOf('Prisma', 'Knex', 'mariadb'), 10);
