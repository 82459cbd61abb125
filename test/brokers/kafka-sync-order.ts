import { until } from '../support/waiting';

const consumers = new Set<any>();

/**
 * Unlike Kafka, the mock refuses a member's SyncGroup that comes after its leader's. This consumer of
 * `@platformatic/kafka`, as leader, waits until the members in its process have sent theirs. It then fetches metadata,
 * by which time the mock has read them.
 */
export function leaderSyncsLast(kafka) {
  return class Consumer extends kafka.Consumer {
    constructor(options) {
      const partitionAssignerTopicsSelector = ({ topics }, members) => ((this.followers = members.size - 1), topics);
      super({ ...options, partitionAssigner: kafka.roundRobinAssigner, partitionAssignerTopicsSelector });
      consumers.add(this);
    }

    [kafka.kGetApi](name, callback) {
      super[kafka.kGetApi](name, (...answer) => {
        callback(...answer);
        if (name === 'SyncGroup') this.syncedIn = this.generationId;
      });
    }

    /** A leader asks for metadata right after it has chosen the topics. */
    [kafka.kMetadata](options, callback) {
      const { followers, groupId, generationId } = this;
      if (!followers) return super[kafka.kMetadata](options, callback);
      this.followers = 0;
      const haveSynced = () => {
        const others = [...consumers].filter((each) => each !== this && each.groupId === groupId && !each.closed);
        return others.filter(({ syncedIn }) => syncedIn === generationId).length >= Math.min(followers, others.length);
      };
      const fetch = () => (this.clearMetadata(), super[kafka.kMetadata](options, callback));
      // A member may have died since it joined.
      void until(haveSynced, { timeout: 2000 }).then(fetch, fetch);
    }
  };
}
