/** The filter that lists exactly what each figure of the overview counts, and each plain status. */
export const SELECTIONS = {
  any: {},
  backlog: { status: 'pending,running', delayed: 'false', limited: 'false' },
  pending: { status: 'pending' },
  delayed: { status: 'pending', delayed: 'true' },
  limited: { status: 'pending', limited: 'true' },
  running: { status: 'running' },
  dead: { status: 'dead' },
  'blocking a key': { status: 'dead', holdsKey: 'true' },
  cancelled: { status: 'cancelled' },
  completed: { status: 'completed' },
};
