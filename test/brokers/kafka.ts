// librdkafka's mock cluster, and a transport on each Kafka client. They need python3, and kcat with its librdkafka.
import { KafkaTransport, PlatformaticKafkaTransport } from '@oncommit/brokers/kafka';
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { runInThisContext } from 'node:vm';
import { leaderSyncsLast } from './kafka-sync-order';
import { uniqueName } from './servers';

export const KAFKA_NEEDS = ['kcat', 'python3'];

/** Three brokers, numbered from 1. */
export async function startKafkaMock() {
  const child = spawn('python3', [join(__dirname, 'kafka-mock.py'), '3'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const { value: addresses } = await lines.next();
  assert.match(String(addresses), /^127\.0\.0\.1:/, 'The Kafka mock did not start');

  async function command(...words) {
    child.stdin.write(`${words.join(' ')}\n`);
    assert.equal((await lines.next()).value, '0', `The Kafka mock refused: ${words.join(' ')}`);
  }
  async function kcat(options, input = '') {
    const running = promisify(execFile)('kcat', ['-q', '-b', addresses, ...options]);
    running.child.stdin!.end(input);
    return (await running).stdout;
  }
  const moveLeader = (topic, partition, broker) => command('lead', topic, partition, broker);

  return {
    brokers: addresses.split(','),
    moveLeader,
    /** A new topic whose partitions 0, 1 and 2 are led by the brokers 1, 2 and 3. */
    async topic() {
      const topic = uniqueName();
      await command('create', topic, 3);
      for (const partition of [0, 1, 2]) await moveLeader(topic, partition, partition + 1);
      return topic;
    },
    /** What the topic holds, as another client reads it. */
    async records(topic) {
      const output = await kcat(['-C', '-e', '-J', '-X', 'fetch.wait.max.ms=10', '-t', topic]);
      return output.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
    },
    produce: (topic, values, codec) => kcat(['-P', '-t', topic, '-p', '0', '-z', codec], values.join('\n')),
    async close() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

/**
 * Node loads the clients, not jest. One ships only as ES modules. The other requires files as it runs, which jest
 * refuses between concurrent tests.
 */
const outside = runInThisContext('({ Promise, process })');
const load = outside.process.getBuiltinModule('module').createRequire(__filename);

export function kafkaJs(brokers) {
  const { Kafka, logLevel } = load('kafkajs');
  return new Kafka({ brokers, logLevel: logLevel.NOTHING, retry: { initialRetryTime: 20, retries: 3 } });
}

/** It asks for Node 22, where the install matrix runs these tests too. Node 20 lacks only zstd and this function. */
function platformatic() {
  outside.Promise.withResolvers ??= function () {
    const resolvers: any = {};
    resolvers.promise = new this((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
    return resolvers;
  };
  const kafka = load('@platformatic/kafka');
  return { ...kafka, Consumer: leaderSyncsLast(kafka) };
}

// The mock makes each rebalance last about as long as the session timeout.
export const GROUP = { sessionTimeout: 3000, heartbeatInterval: 200 };

export const kafkaTransports = {
  kafkajs(brokers, { producer = {}, consumer = {} } = {}) {
    return new KafkaTransport(kafkaJs(brokers), {
      producer: { createPartitioner: load('kafkajs').Partitioners.DefaultPartitioner, ...producer },
      consumer: { ...GROUP, maxWaitTimeInMs: 50, ...consumer },
    });
  },

  platformatic(brokers, { producer = {}, consumer = {} } = {}) {
    return new PlatformaticKafkaTransport(platformatic(), {
      client: { clientId: 'test', bootstrapBrokers: brokers, retryDelay: 50 },
      producer,
      consumer: { ...GROUP, maxWaitTime: 50, ...consumer },
    });
  },
};
