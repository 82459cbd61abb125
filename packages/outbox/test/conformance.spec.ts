import { describeEachDialect, dialects } from '@test/support/databases';
import { useBed } from './bed';
import { delivering } from './conformance/delivering';
import { groupCommit } from './conformance/group-commit';
import { instances } from './conformance/instances';
import { jobs } from './conformance/jobs';
import { operations } from './conformance/operations';
import { ordering } from './conformance/ordering';
import { publishing } from './conformance/publishing';
import { sharing } from './conformance/sharing';

const topics = { publishing, delivering, ordering, groupCommit, jobs, operations, instances, sharing };

describeEachDialect(
  'the outbox',
  (kind) => {
    const bed = useBed(kind);
    for (const [name, declare] of Object.entries(topics)) describe(name, () => declare(bed));
  },
  [...dialects, 'memory'],
);
