// What `import … from 'windlass'` gives. Every name here is a promise to users, and is described in docs/library.md.
export { InputError } from './errors.ts';

// Assimilation around the user's own model.
export { analyseEnsemble as analyse } from './library/analyse-ensemble.ts';
export type { Analysis, AnalysisInput, Observations, Positions } from './library/analyse-ensemble.ts';
export { assimilate } from './library/assimilate.ts';
export type { AfterAnalysis, Assimilation, BeforeAnalysis, CycleTime } from './library/assimilate.ts';
export type { FilterInput as Filter } from './filters/methods.ts';
export { modelFromStep } from './models/vector-model.ts';
export type { Step, Vector, VectorBatch as Batch, VectorMember, VectorModel as Model } from './models/vector-model.ts';
export type { Member } from './models/model.ts';
export { RandomStream } from './compute/random.ts';

// Experiments on disk.
export { createExperiment, type NewExperiment } from './experiment/create.ts';
export { ExperimentFolder } from './experiment/folder.ts';
export { runExperiment, type RunOptions } from './run/run.ts';
export type { RunEvent } from './run/events.ts';
export { exportCycles, exportFeedback } from './experiment/export.ts';

// NeuralGCM, and the files that feed it.
export { useDevice } from './compute/device.ts';
export type { Device, DeviceChoice } from './compute/device-names.ts';
export { PressureLevelModel } from './models/neuralgcm/pressure-level-model.ts';
export type {
  CheckpointOptions,
  DataCoords,
  GridData,
  ModelState,
  NoiseSource,
  UnrollOptions,
} from './models/neuralgcm/pressure-level-model.ts';
export type { SigmaFields } from './sphere/sigma-fields.ts';
export { openGridded, type GriddedData } from './models/gridded/index.ts';
export { readNetcdf } from './formats/netcdf/read.ts';
export type { Dataset } from './formats/netcdf/dataset.ts';
