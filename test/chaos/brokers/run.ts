// `npm run chaos:brokers -- [rabbitmq|nats|kafkajs|platformatic]`: 5,000 ordered events between two services, while
// things break.
import { brokers } from './brokers';
import { runChaos } from './chaos';

async function main() {
  const only = process.argv[2];
  if (only && !(only in brokers)) throw new Error(`Unknown broker '${only}'. Use: ${Object.keys(brokers).join(', ')}.`);
  for (const broker of only ? [only] : Object.keys(brokers)) {
    const { booked, sent, injected } = await runChaos(broker, {
      accounts: 50,
      entries: 100,
      phases: 12,
      log: console.log,
    });
    console.log(
      `${broker}: ${booked} events applied once each, in key order, from ${sent} sends and ${injected} injected duplicates\n`,
    );
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
