export { pipeline, type Pipeline, type PipelineBuilder } from './run/pipeline.js';
export type { PipelineConnection } from './run/checkpoints.js';
export type { PipelineCounts, PipelineResult } from './result.js';
export type { ErrorAction, RunOptions } from './run/run-options.js';
export {
  CheckpointError,
  CsvFileError,
  PipelineError,
  PipelineRunError,
  SourceFileError,
  type Position,
} from './errors.js';

export type { FileSource, Source } from './sources/source.js';
export { fromCsvFile, type CsvRecord } from './csv/csv-file.js';
export type { CsvColumns, CsvFileOptions } from './csv/options.js';
export { fromJsonFile, fromJsonLinesFile, type JsonFileOptions } from './sources/json-files.js';

export { compose, filter, map, mapFields, type FieldMapping, type Step } from './steps.js';

export { forEachBatch, forEachRecord, toArray, toConsole, type Sink } from './sinks/sink.js';
export { toJsonFile, toJsonLinesFile } from './sinks/json-files.js';
