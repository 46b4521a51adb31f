// A program written for release 7d937ff. It is compiled against today's declarations and never run. Do not edit it to
// make it compile: users cannot edit theirs. Arguments are given in their widest and their barest form, and results
// are taken as the plain types that they had.
import * as windlass from 'windlass';
import type { AfterAnalysis, Analysis, AnalysisInput, Assimilation, Batch, BeforeAnalysis } from 'windlass';
import type { CheckpointOptions, CycleTime, DataCoords, Dataset, Device, DeviceChoice, Filter } from 'windlass';
import type { GridData, GriddedData, Member, Model, ModelState, NewExperiment, NoiseSource } from 'windlass';
import type { Observations, Positions, RunEvent, RunOptions, SigmaFields, Step } from 'windlass';
import type { UnrollOptions, Vector, VectorMember } from 'windlass';

/** Stands for every value of a type. */
declare function some<Type>(): Type;
/** Requires a value to be of a type. */
declare function is<Type>(value: Type): void;

type Numbers = ArrayLike<number>;
type OneOrMore<Item> = Item | readonly Item[];
type Warn = (message: string) => void;
type Fields = Readonly<Record<string, Float32Array>>;
type Timed = { readonly timeMs: number; readonly fields: Fields };
type Grid = Readonly<Record<'longitudesDeg' | 'latitudesDeg' | 'weights', Float64Array>>;
type CycleFile = 'restart' | 'analysis' | 'feedback';
type SmootherFile = `smoothed-${number}` | `members-${number}`;
type Sigma = {
  readonly logSurfacePressure: Float32Array;
  readonly levels: Readonly<Record<'u_component_of_wind' | 'v_component_of_wind' | 'temperature', Float32Array>>;
};
type Netcdf = {
  readonly dimensions: Record<string, number>;
  readonly unlimited?: string;
  readonly attributes: Record<string, string | number | Numbers>;
  readonly variables: Record<
    string,
    {
      readonly dimensions: readonly string[];
      readonly attributes: Record<string, string | number | Numbers>;
      readonly values: Int8Array | Uint8Array | Int16Array | Int32Array | Float32Array | Float64Array;
    }
  >;
};
const [text, number, yes] = [some<string>(), some<number>(), some<boolean>()] as const;

is<Error>(new windlass.InputError(text, { cause: text }));

// Random numbers.
is<number>(new windlass.RandomStream({ seed: number, purpose: text }).uniform());
is<number>(new windlass.RandomStream({ seed: number, purpose: text, member: number, timeMs: number }).normal());

// Filters, each with no more than it needs.
const localisation = { cutoff: number };
is<Filter[]>([
  ...(['SEIK', 'ETKF', 'ESTKF', 'EnKF', 'NETF', 'PF', '3DVar'] as const).map((method) => ({ method })),
  { method: 'LSEIK', localisation },
  { method: 'LETKF', localisation },
  { method: 'LESTKF', localisation },
  { method: 'LEnKF', localisation },
  { method: 'LNETF', localisation },
  { method: 'LKNETF', localisation },
  { method: 'ENSRF', localisation },
]);
const filter: Filter = {
  method: 'LETKF',
  forgettingFactor: number,
  relaxToPriorSpread: number,
  smootherLag: number,
  errorModel: 'full',
  localisation: { cutoff: number, distance: 'greatCircle', weight: 'gaspariCohn', vertical: { cutoff: number } },
};

// One analysis.
const positions: Positions = some<ArrayLike<number | Numbers>>();
const bareObservations: Observations = { values: [1], errorSd: 1, operator: [0] };
const observations: Observations = {
  values: some<Numbers>(),
  errorSd: some<number | Numbers>(),
  operator: some<Numbers | ((state: Float64Array, member: number) => Numbers)>(),
  coordinates: positions,
  errorCovariance: some<readonly Numbers[]>(),
};
const rows = some<readonly Numbers[]>();
const shared = { filter, coordinates: positions, backgroundSqrt: rows, seed: number };
const earlier = some<readonly (readonly Numbers[])[]>();
const input: AnalysisInput = { ...shared, ensemble: rows, observations, earlier, timeMs: number };
is<Promise<Analysis>>(windlass.analyse({ ensemble: rows, observations: bareObservations, filter }));
is<{
  ensemble: Float64Array[];
  observed: { background: Float64Array[]; analysis: Float64Array[] };
  smoothed: Float64Array[][];
}>(await windlass.analyse(input));

// A cycle around the user's model.
type Saved = { timeMs: number; own: string };
const step: Step = (state, { member, timeMs }) => (
  is<Float64Array>(state),
  is<number[]>([member, timeMs]),
  some<Numbers>()
);
const stepped: Model<VectorMember> = windlass.modelFromStep(number, step);
const members: readonly VectorMember[] = [{ timeMs: number, state: some<Numbers>() }];
const observe = () => undefined;
is<{ timeMs: number; state: Numbers }[]>(
  await windlass.assimilate({ model: stepped, members, cycles: 1, filter, observe }),
);
stepped.load(members).advance(number);
stepped.load(members).advance(number, some<readonly Timed[]>());
stepped.load(members).addIncrement(some<readonly (Float32Array | Float64Array)[]>());
is<(Float32Array | Float64Array)[]>(stepped.load(members).fields());

const batch: Batch<Saved> = {
  advance: (durationMs) => is<number>(durationMs),
  fields: () => some<(Float32Array | Float64Array)[]>(),
  addIncrement: (increments: readonly Vector[]) => is<readonly (Float32Array | Float64Array)[]>(increments),
  save: () => some<Saved[]>(),
  dispose() {},
};
const assimilation: Assimilation<Saved> = {
  ...shared,
  model: { stepMs: number, load: (saved) => (is<readonly Saved[]>(saved), batch) },
  members: some<readonly Saved[]>(),
  cycles: number,
  cycleMs: number,
  observe(at) {
    is<CycleTime & { cycle: number; timeMs: number }>(at);
    return some<Observations | undefined | Promise<Observations | undefined>>();
  },
  beforeAnalysis: (before) =>
    is<BeforeAnalysis & { ensemble: readonly Float64Array[]; observations?: Observations }>(before),
  afterAnalysis: async (after) =>
    is<AfterAnalysis & { observed?: { analysis: Float64Array[] }; smoothed: Float64Array[][] }>(after),
};
is<Saved[]>(await windlass.assimilate(assimilation));
is<Model>({ stepMs: number, load: () => ({ ...batch, save: () => some<Member[]>() }) });

// Experiments on disk.
const texts = some<readonly string[]>();
const request: NewExperiment = {
  example: text,
  initial: texts,
  model: text,
  start: text,
  cycles: number,
  members: number,
  obs: texts,
  monitor: texts,
  stations: text,
  time: text,
  downloadsFrom: text,
  set: texts,
};
is<windlass.ExperimentFolder>(await windlass.createExperiment(text, {}, some<Warn>()));
is<windlass.ExperimentFolder>(await windlass.createExperiment(text, request, some<Warn>()));

const folder = new windlass.ExperimentFolder(text);
const anyFile = some<CycleFile | SmootherFile>();
is<string[]>([folder.path, folder.settingsFile, folder.cyclesFolder, folder.nameOf(text)]);
is<string[]>([folder.cycleFolder(number), folder.cycleFile(number, anyFile)]);
is<number[][]>([folder.cycleTimes(), folder.selectCycles(text), folder.selectCycles(text, some<CycleFile>())]);
is<boolean>(folder.has(number, anyFile));
is<Netcdf & { path: string }>(folder.analysis(number));
is<Netcdf | undefined>(folder.smootherFile(number, some<SmootherFile>()));
folder.checkFormat();
folder.commit(folder.record(number), some<Record<CycleFile | SmootherFile, Netcdf>>());

const settings = folder.settings(some<Warn>());
is<{ start: string; cycles: number; members: number; seed: number }>(folder.settings());
is<{ timing: { lengthHours: number; outputStepHours: number }; increments: { incremental: boolean } }>(settings);
is<{ filter: { method: string }; sources: readonly { name: string; path: string; role: string }[] }>(settings);
if (settings.model.kind === 'builtin') is<{ truncation: number; levels: number; noise: number }>(settings.model);
if (settings.model.kind === 'neuralgcm') is<{ checkpoint: string; forcing?: string[]; noise: boolean }>(settings.model);
if (settings.filter.method === 'LETKF') is<number>(settings.filter.localisation.cutoff);

const record = folder.record(number);
type Sizes = { surfacePressureHpa: number; temperatureK: number; windMPerS: number };
is<{ time: string; spread: { background: Sizes; analysis: Sizes }; trueError?: { analysis: Sizes } }>(record);
is<{ reports: number; assimilated: { count: number; rmsOmbHpa: number } | null }>(record.departures);
is<{ version: string; device: string; seconds: number; window: { from: string; to: string } }>(record.run);

const feedback = folder.feedback(number);
is<{ length: number; analysisTimeMs: number; members: number; stationNames: readonly string[] }>(feedback);
is<Float64Array[]>([feedback.timeMs, feedback.latDeg, feedback.lonDeg, feedback.elevationM, feedback.value]);
is<Float64Array[]>([feedback.observed, feedback.bias, feedback.filterValue, feedback.assignedError, feedback.error]);
is<Float64Array[]>([feedback.background, feedback.backgroundSpread, feedback.analysis, feedback.analysisSpread]);
is<Numbers[]>([feedback.station, feedback.variable, feedback.source, feedback.fate, feedback.reason, feedback.rank]);

function onEvent(event: RunEvent): void {
  if (event.type === 'started') is<{ device: string; tasks: number; cyclesDone: number; cycles: number }>(event);
  if (event.type === 'progress') is<{ time: string; stage: string; fraction: number }>(event);
  if (event.type === 'waiting') is<{ time: string; until: string }>(event);
  if (event.type === 'settings') is<readonly { key: string; from?: unknown; to?: unknown }[]>(event.changes);
  if (event.type === 'source') is<{ name: string; problem?: string }>(event);
  if (event.type === 'warning') is<string>(event.message);
  if (event.type === 'cycle') is<{ record: typeof record; cyclesDone: number; cycles: number }>(event);
}
const choice: DeviceChoice = some<'auto' | 'gpu' | 'native' | 'wasm'>();
const options: RunOptions = {
  cycles: number,
  tasks: number,
  device: choice,
  follow: yes,
  offline: yes,
  backTo: text,
  clock: { nowMs: () => number, sleep: async (ms, signal) => is<[number, AbortSignal | undefined]>([ms, signal]) },
  signal: some<AbortSignal>(),
  pause: some<AbortSignal>(),
  onEvent,
};
is<Promise<unknown>[]>([windlass.runExperiment(folder), windlass.runExperiment(folder, {})]);
await windlass.runExperiment(folder, options);
is<string[]>(windlass.exportCycles(folder, some<CycleFile>(), text, text));
is<string[]>(windlass.exportCycles(folder, 'analysis', text, text, some<readonly number[]>()));
is<string[]>(await windlass.exportFeedback(folder, text, text));
is<string[]>(await windlass.exportFeedback(folder, text, text, some<'csv' | 'ioda' | 'dart'>(), some<Warn>()));

// Files.
const dataset: Dataset = some<Netcdf>();
is<(Netcdf & { path: string })[]>([windlass.readNetcdf(text), windlass.readNetcdf(text, some<Buffer>())]);
const gridded: GriddedData = await windlass.openGridded(texts, some<Warn>());
const grid = some<Grid>();
is<number[]>(gridded.timesMs);
is<Timed>(gridded.atmosphere({ timeMs: number, grid, levelsHpa: some<readonly number[]>(), variables: texts }));
is<Timed[]>(gridded.forcings({ grid, variables: texts }));
is<Timed[]>(gridded.forcings({ grid, variables: texts, fromMs: number, toMs: number }));
gridded.close();

// NeuralGCM.
is<Device>(await windlass.useDevice());
is<{ name: string; instructionSet?: string; passedOver: { reason: string }[] }>(await windlass.useDevice(choice));
const checkpointOptions: CheckpointOptions[] = [{}, { fixMeanSurfacePressure: yes, gin: text }];
windlass.PressureLevelModel.fromCheckpoint(text);
const model = windlass.PressureLevelModel.fromCheckpoint(some<string | Uint8Array>(), checkpointOptions[0]);
is<{ timestep: number; isStochastic: boolean; inputVariables: readonly string[]; forcingVariables: readonly string[] }>(
  model,
);
is<DataCoords & { grid: Grid; levelsHpa: Float64Array }>(model.dataCoords);
is<{ grid: Grid; sigma: Float64Array; longitudeWavenumbers: number; totalWavenumbers: number }>(model.modelCoords);
is<{ grid: Grid; sigma: Float64Array; orographyM: { dynamics: Float32Array; raw: Float32Array } }>(model.geometry);

type Draws = { draws(purpose: 'encoder' | 'initial' | 'update', timeMs: number): Float32Array };
const noise: OneOrMore<NoiseSource> = some<OneOrMore<'off' | { seed: number; member: number } | Draws>>();
const [data, series]: [GridData, OneOrMore<GridData>] = [some<Timed>(), some<OneOrMore<Timed>>()];
const state: ModelState = model.encode(series, data, noise);
const increments: readonly SigmaFields[] = some<readonly Sigma[]>();
const saved: readonly Member[] = [
  { index: number, timeMs: number, variables: some<Fields>() },
  { index: number, timeMs: number, variables: some<Fields>(), pending: { increment: some<Sigma>(), steps: number } },
];
is<ModelState[]>([model.encode(data, data), model.advance(state, data), model.addIncrement(state, increments)]);
is<ModelState>(model.loadMembers(saved, noise));
is<{ index: number; timeMs: number; variables: Fields }[]>(model.saveMembers(state));
is<Timed[][]>([model.decode(state, data), model.inputsFromDataset(dataset), model.forcingsFromDataset(dataset)]);
is<Netcdf>(model.dataToDataset(series));
is<Sigma[]>(model.sigmaFields(state));
is<Float32Array[]>(model.surfacePressure(state));
is<Float32Array>(model.orography(some<'raw' | 'encoder' | 'memoryEncoder' | 'dynamics' | 'decoder'>()));
is<number[]>([model.toNondimUnits(number, text), model.fromNondimUnits(number, text)]);
is<Float32Array[]>([
  model.toNondimUnits(some<Float32Array>(), text),
  model.fromNondimUnits(some<Float32Array>(), text),
]);
is<number[]>([model.datetimeToSimTime(number), model.simTimeToDatetime(number), state.timeMs, state.memberCount]);
const unrolling: UnrollOptions<string> = {
  steps: number,
  timedelta: number,
  startWithInput: yes,
  postProcess: (at, forcings) => (is<ModelState>(at), is<Timed>(forcings), text),
};
is<{ state: ModelState; outputs: Timed[][] }>(model.unroll(state, series, { steps: number }));
is<string[]>(model.unroll(state, data, unrolling).outputs);
state.dispose();
