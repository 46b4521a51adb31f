import type { Attributes } from '../formats/netcdf/dataset.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';

/** All that one member needs to go on, as plain data that can cross threads and be stored. */
export interface Member {
  /** From 0. It keys the member's random numbers. */
  readonly index: number;
  readonly timeMs: number;
  readonly variables: Readonly<Record<string, Float32Array>>;
  /** The rest of an incremental update: this is to be added before each of the next steps. */
  readonly pending?: { readonly increment: SigmaFields; readonly steps: number };
}

/** Fields in SI units under ERA5's long names: [level, lon, lat] on pressure levels, or [lon, lat]. */
export type GridFields = Readonly<Record<string, Float32Array>>;

/** The lower boundary at one time. */
export interface Forcing {
  readonly timeMs: number;
  readonly fields: GridFields;
}

/** Of one or more records. The first one on a tie. */
export function nearestInTime<Timed extends { readonly timeMs: number }>(
  records: readonly Timed[],
  timeMs: number,
): Timed {
  const gapMs = (record: Timed): number => Math.abs(record.timeMs - timeMs);
  return records.reduce((best, next) => (gapMs(next) < gapMs(best) ? next : best));
}

export const nearestForcing = (forcings: readonly Forcing[], timeMs: number): Forcing | undefined =>
  forcings.length ? nearestInTime(forcings, timeMs) : undefined;

/** The index of a twin experiment's truth, which is drawn and run like one more member. */
export const TRUTH_INDEX = -1;

/** The shapes of a member's variables, for storing them. */
export interface MemberLayout {
  readonly dimensions: Readonly<Record<string, number>>;
  readonly variables: Readonly<Record<string, { dimensions: string[]; attributes: Attributes }>>;
  /** The model's own count of time, stored beside the members for those who load them with other software. */
  readonly clock?: { readonly name: string; readonly originMs: number; readonly unitMs: number };
}

/** Members at one time, held on the device and stepped together. */
export interface Batch<Fields> {
  /** By a whole number of steps. Each takes the nearest of the forcings; without any, members keep their last. */
  advance(durationMs: number, forcings?: readonly Forcing[]): void;
  /** What the filter and the observation operator see of each member. */
  fields(): Fields[];
  /** One increment for each member. A zero increment changes no bit. */
  addIncrement(increments: readonly Fields[]): void;
  /** Gives a function that adds these increments as `addIncrement` would, but is quicker to call again and again. */
  adder?(increments: readonly Fields[]): () => void;
  save(): Member[];
  dispose(): void;
}

export interface Model<Fields> {
  readonly stepMs: number;
  /** One member of a cold start, if the model can make its own. */
  initialMember?(index: number, timeMs: number): Member;
  load(members: readonly Member[]): Batch<Fields>;
}

export interface WeatherBatch extends Batch<SigmaFields> {
  /** Each member on the pressure levels of the model's inputs. */
  decode(): GridFields[];
  /** That of `fields`, at a small part of their cost. */
  logSurfacePressure(): Float32Array[];
}

export interface WeatherModel extends Model<SigmaFields> {
  readonly isStochastic: boolean;
  /** What `encode` needs, on the model's grid. The levels ascend. */
  readonly inputs: { levelsHpa: number[]; variables: string[]; forcingVariables: string[] };
  encode(index: number, timeMs: number, atmosphere: GridFields, forcing: GridFields): Member;
  load(members: readonly Member[]): WeatherBatch;
  readonly geometry: SigmaGeometry;
  /** The names of its fields on σ levels. */
  readonly levelFields: readonly string[];
  readonly layout: MemberLayout;
}

/** Loads members, works on them, and frees the device's memory whatever happens. */
export function withBatch<Loaded extends Batch<unknown>, Result>(
  model: { load(members: readonly Member[]): Loaded },
  members: readonly Member[],
  work: (batch: Loaded) => Result,
): Result {
  const batch = model.load(members);
  try {
    return work(batch);
  } finally {
    batch.dispose();
  }
}

/** Gives a function that adds the same increments to a batch each time that it is called. */
export const adderOf = <Fields>(batch: Batch<Fields>, increments: readonly Fields[]): (() => void) =>
  batch.adder?.(increments) ?? (() => batch.addIncrement(increments));
