import type { Attributes } from '../formats/netcdf/dataset.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';

/** All that one member needs to go on, as plain data that can cross threads and be stored. */
export interface Member {
  /** From 0. It keys the member's random numbers. */
  readonly index: number;
  readonly timeMs: number;
  readonly variables: Readonly<Record<string, Float32Array>>;
}

/** The index of a twin experiment's truth, which is drawn and run like one more member. */
export const TRUTH_INDEX = -1;

/** The shapes of a member's variables, for storing them. */
export interface MemberLayout {
  readonly dimensions: Readonly<Record<string, number>>;
  readonly variables: Readonly<Record<string, { dimensions: string[]; attributes: Attributes }>>;
}

/** Members at one time, held on the device and stepped together. */
export interface Batch<Fields> {
  /** The duration is a whole number of the model's steps. */
  advance(durationMs: number): void;
  /** What the filter and the observation operator see of each member. */
  fields(): Fields[];
  /** One increment for each member. A zero increment changes no bit. */
  addIncrement(increments: readonly Fields[]): void;
  save(): Member[];
  dispose(): void;
}

export interface Model<Fields> {
  readonly stepMs: number;
  /** One member of a cold start. */
  initialMember(index: number, timeMs: number): Member;
  load(members: readonly Member[]): Batch<Fields>;
}

export interface WeatherModel extends Model<SigmaFields> {
  readonly geometry: SigmaGeometry;
  /** The names of its fields on σ levels. */
  readonly levelFields: readonly string[];
  readonly layout: MemberLayout;
}

/** Loads members, works on them, and frees the device's memory whatever happens. */
export function withBatch<Fields, Result>(
  model: Model<Fields>,
  members: readonly Member[],
  work: (batch: Batch<Fields>) => Result,
): Result {
  const batch = model.load(members);
  try {
    return work(batch);
  } finally {
    batch.dispose();
  }
}
