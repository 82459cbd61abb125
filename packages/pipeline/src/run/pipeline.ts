import type { PipelineResult } from '../result.js';
import { checkRunOptions, type RunOptions } from './run-options.js';
import { Run, type Stages } from './run.js';
import type { Sink } from '../sinks/sink.js';
import type { Source } from '../sources/source.js';
import { andThen, transformOf, type Step } from '../steps.js';

/** A source and its steps so far. Each call gives a new one, so it can be shared. */
export interface PipelineBuilder<T> {
  pipe<Out>(step: Step<T, Out>): PipelineBuilder<Out>;
  to(sink: Sink<T>): Pipeline;
}

export interface Pipeline {
  readonly name: string;
  /** Resolves once every record is dealt with. Else it rejects with a `PipelineRunError`. */
  run(options?: RunOptions): Promise<PipelineResult>;
}

/** Starts to describe a pipeline: `pipeline(name).from(source).pipe(step).to(sink)`. Its checkpoint goes by `name`. */
export function pipeline(name: string): { from<T>(source: Source<T>): PipelineBuilder<T> } {
  if (typeof name !== 'string' || name === '') throw new TypeError('A pipeline needs a name.');
  return { from: (source) => builder({ name, source, transform: (record) => record }) };
}

function builder<T>(stages: Omit<Stages, 'sink'>): PipelineBuilder<T> {
  return {
    pipe: (step) => builder({ ...stages, transform: andThen(stages.transform, transformOf(step)) }),
    to(sink) {
      if (typeof sink?.target?.open !== 'function') {
        throw new TypeError(`The pipeline '${stages.name}' needs a sink, such as toArray(list) or forEachBatch(fn).`);
      }
      return { name: stages.name, run: (options = {}) => run({ ...stages, sink: sink.target }, options) };
    },
  };
}

async function run(stages: Stages, options: RunOptions): Promise<PipelineResult> {
  checkRunOptions(options);
  if (options.connection && stages.sink.unit === 'output') {
    throw new TypeError(
      `The pipeline '${stages.name}' writes a file, which a resumed run would leave without its first records. ` +
        'Run it with no connection.',
    );
  }
  return new Run(stages, options).execute();
}
