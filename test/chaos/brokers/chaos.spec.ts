import { KAFKA_NEEDS } from '@test/brokers/kafka';
import { describeWith } from '@test/support/servers';
import { runChaos } from './chaos';

function itSurvivesOver(names) {
  it.concurrent.each(names)(
    'apply every event once and in key order over %s',
    async (broker) => {
      const { booked, injected } = await runChaos(broker, { accounts: 10, entries: 40, phases: 4 });
      expect(booked).toBe(400);
      expect(injected).toBeGreaterThanOrEqual(40);
    },
    180_000,
  );
}

describeWith(['postgres', 'rabbitmq', 'nats'], 'two services under kills, cuts and duplicates', () =>
  itSurvivesOver(['rabbitmq', 'nats']),
);

describeWith(['postgres', ...KAFKA_NEEDS], 'two services under kills, leader moves and duplicates', () =>
  itSurvivesOver(['kafkajs', 'platformatic']),
);
