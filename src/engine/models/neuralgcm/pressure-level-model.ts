import * as tf from '@tensorflow/tfjs-core';
import { MINUTE_MS } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { Gin } from '../../formats/gin.ts';
import type { Dataset } from '../../formats/netcdf/dataset.ts';
import { pointCount, type Grid } from '../../sphere/grid.ts';
import type { SigmaFields, SigmaGeometry } from '../../sphere/sigma-fields.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import { sigmaFieldsOf, spectralIncrement } from '../dynamics/grid-fields.ts';
import { TIME_S } from '../dynamics/units.ts';
import type { Member, MemberLayout } from '../model.ts';
import { buildArchitecture, type Architecture } from './architecture.ts';
import { readCheckpoint } from './checkpoint.ts';
import { fromDataset, toDataset, type DataCoords } from './datasets.ts';
import type { Encoder } from './encoder.ts';
import { forcingAt, nearestRecord } from './forcings.ts';
import { indexOf, MemberStore } from './members.ts';
import type { NoiseSource } from './noise.ts';
import { usingEveryParameter } from './parameters.ts';
import { withMeanPressureOf } from './spectral-operators.ts';
import { inGroups, ModelState } from './state.ts';
import { nondimensionalSize } from './units.ts';
import { DATA_VARIABLES, FORCING_UNITS, requireField, type GridData } from './variables.ts';

export type { DataCoords, GridData, ModelState, NoiseSource };

export interface CheckpointOptions {
  /** Holds the global mean of log surface pressure, through steps and through increments. */
  readonly fixMeanSurfacePressure?: boolean;
  /** Lines appended to the checkpoint's configuration. */
  readonly gin?: string;
}

export interface UnrollOptions<Output> {
  readonly steps: number;
  /** The time between outputs in milliseconds: a whole number of model steps, one by default. */
  readonly timedelta?: number;
  /** Whether outputs are of the start of each interval, and not its end. */
  readonly startWithInput?: boolean;
  /** Makes an output in place of `decode`. The state is only lent to it. */
  readonly postProcess?: (state: ModelState, forcings: GridData) => Output;
}

export type OrographyRole = 'raw' | 'encoder' | 'memoryEncoder' | 'dynamics' | 'decoder';

type OneOrMore<Item> = Item | readonly Item[];
const listOf = <Item>(items: OneOrMore<Item>): readonly Item[] => (Array.isArray(items) ? items : [items as Item]);

/** One item for each member, from one for all or one each. */
function perMember<Item>(items: OneOrMore<Item>, count: number, what: string): readonly Item[] {
  const list = listOf(items);
  if (list.length === count) return list;
  if (list.length !== 1) throw new InputError(`There are ${list.length} ${what} for ${count} members.`);
  return Array<Item>(count).fill(list[0]);
}

function commonTime(items: readonly { timeMs: number }[]): number {
  if (items.length === 0 || items.some(({ timeMs }) => timeMs !== items[0].timeMs))
    throw new InputError('A state needs one or more members, all of one time.');
  return items[0].timeMs;
}

/**
 * A NeuralGCM model (Kochkov et al. 2024, Nature 632, 1060). No method changes its arguments, and each state that one
 * returns is the caller's to dispose. Times are milliseconds since 1970.
 */
export class PressureLevelModel {
  /** The duration of one `advance`, in milliseconds. */
  readonly timestep: number;
  readonly dataCoords: DataCoords;
  readonly modelCoords: { grid: Grid; sigma: Float64Array; longitudeWavenumbers: number; totalWavenumbers: number };
  readonly inputVariables: readonly string[] = DATA_VARIABLES.map(({ name }) => name);
  readonly forcingVariables: readonly string[] = Object.keys(FORCING_UNITS);
  readonly air: Atmosphere;
  readonly geometry: SigmaGeometry;
  readonly layout: MemberLayout;
  readonly isStochastic: boolean;
  private readonly store: MemberStore;

  /** Builds the model on the device that `useDevice` chose. */
  static fromCheckpoint(file: string | Uint8Array, options: CheckpointOptions = {}): PressureLevelModel {
    const checkpoint = readCheckpoint(file);
    const gin = new Gin(checkpoint.gin, checkpoint.name, options.gin);
    return new PressureLevelModel(
      usingEveryParameter(checkpoint, (parameters) =>
        buildArchitecture(gin, checkpoint, parameters, options.fixMeanSurfacePressure),
      ),
    );
  }

  private constructor(readonly parts: Architecture) {
    const { grid, orders, degrees } = parts.air.sphere;
    const sigma = parts.air.levels.centres;
    this.timestep = parts.timestepMs;
    this.dataCoords = { grid, levelsHpa: parts.data.levelsHpa };
    this.modelCoords = { grid, sigma, longitudeWavenumbers: orders, totalWavenumbers: degrees };
    this.air = parts.air;
    this.geometry = { grid, sigma, orographyM: { dynamics: this.orography('dynamics'), raw: this.orography('raw') } };
    this.store = new MemberStore(parts);
    this.layout = this.store.layout;
    this.isStochastic = parts.stepper.noise.count > 0;
  }

  /** There are as many members as inputs or noise sources; a single one of either serves them all. */
  encode(inputs: OneOrMore<GridData>, forcings: GridData, noise: OneOrMore<NoiseSource> = 'off'): ModelState {
    const { encoder, memoryEncoder, stepper } = this.parts;
    const size = this.dataCoords.levelsHpa.length * pointCount(this.dataCoords.grid);
    for (const data of listOf(inputs)) for (const name of this.inputVariables) requireField(data, name, size);
    const timeMs = commonTime(listOf(inputs));
    const count = Math.max(listOf(inputs).length, listOf(noise).length);
    const sources = perMember(noise, count, 'noise sources');
    const members = perMember(inputs, count, 'inputs').map((data, n) => ({ data, source: sources[n], n }));
    return ModelState.of(timeMs, inGroups(members), (group) => {
      const encoded = (by: Encoder): tf.Tensor =>
        by.encode(
          group.map(({ data }) => data),
          group.map(({ source }) => source),
          forcingAt(this.parts, forcings, timeMs),
        );
      return {
        spectral: encoded(encoder),
        memory: memoryEncoder && encoded(memoryEncoder),
        members: group.map(({ source, n }) => ({
          index: indexOf(source, n),
          source,
          fields: stepper.noise.draw(source, 'initial', timeMs),
        })),
      };
    });
  }

  /** The state one `timestep` later. */
  advance({ timeMs, groups }: ModelState, forcings: GridData): ModelState {
    const { stepper } = this.parts;
    const forcing = forcingAt(this.parts, forcings, timeMs);
    return ModelState.of(stepper.timeAfter(timeMs), groups, (group) => stepper.advance(group, timeMs, forcing));
  }

  /** Each member on pressure levels. */
  decode({ timeMs, groups }: ModelState, forcings: GridData): GridData[] {
    const forcing = forcingAt(this.parts, forcings, timeMs);
    return groups.flatMap(({ spectral }) => this.parts.decoder.decode(spectral, timeMs, forcing));
  }

  /** Advances by `steps` intervals, with one output for each. Every model step takes the forcings nearest in time. */
  unroll<Output = GridData[]>(
    start: ModelState,
    forcings: OneOrMore<GridData>,
    { steps, timedelta = this.timestep, startWithInput = false, postProcess }: UnrollOptions<Output>,
  ): { state: ModelState; outputs: Output[] } {
    const advances = Math.round(timedelta / this.timestep);
    if (!(advances >= 1 && Math.abs(timedelta / this.timestep - advances) <= 1e-6))
      throw new InputError(`The timedelta of ${timedelta} ms is not a multiple of the model's ${this.timestep} ms.`);
    if (!Number.isInteger(steps) || steps < 1) throw new InputError(`The steps must be 1 or more, not ${steps}.`);
    let state = start;
    const nearest = (): GridData => nearestRecord(listOf(forcings), state.timeMs);
    const output = (): Output =>
      postProcess ? postProcess(state, nearest()) : (this.decode(state, nearest()) as Output);
    const outputs: Output[] = [];
    try {
      for (let step = 0; step < steps; step++) {
        if (startWithInput) outputs.push(output());
        for (let n = 0; n < advances; n++) {
          const previous = state;
          state = this.advance(previous, nearest());
          if (previous !== start) previous.dispose();
        }
        if (!startWithInput) outputs.push(output());
      }
    } catch (error) {
      if (state !== start) state.dispose();
      throw error;
    }
    return { state, outputs };
  }

  /** Heights in metres on the model grid, [lon, lat]. Surface pressure belongs to that of the `dynamics`. */
  orography(role: OrographyRole): Float32Array {
    const { rawOrographyM, encoder, memoryEncoder, stepper, decoder } = this.parts;
    if (role === 'raw') return rawOrographyM.slice();
    const user = { encoder, memoryEncoder, dynamics: stepper.core, decoder }[role];
    if (!user) throw new InputError(`This model has no orography with the role "${role}".`);
    return user.orography.heightsM.slice();
  }

  /** Each member on the model's own σ levels, in SI units. */
  sigmaFields(state: ModelState): SigmaFields[] {
    return state.groups.flatMap(({ spectral }) => sigmaFieldsOf(this.air, spectral));
  }

  /** Each member's surface pressure in Pa, [lon, lat]. */
  surfacePressure(state: ModelState): Float32Array[] {
    return this.sigmaFields(state).map(({ logSurfacePressure }) => logSurfacePressure.map(Math.exp));
  }

  /**
   * The state with an increment added to each member. The memory gets it too, or the physics would take it for a
   * sudden tendency. The noise is kept.
   */
  addIncrement({ timeMs, groups, memberCount }: ModelState, increments: readonly SigmaFields[]): ModelState {
    if (increments.length !== memberCount)
      throw new InputError(`There are ${increments.length} increments for ${memberCount} members.`);
    let taken = 0;
    return ModelState.of(timeMs, groups, ({ spectral, memory, members }) => {
      const change = spectralIncrement(this.air, increments.slice(taken, (taken += members.length)));
      const changed = (x: tf.Tensor): tf.Tensor =>
        this.parts.stepper.core.fixesMeanPressure ? withMeanPressureOf(x, tf.add(x, change)) : tf.add(x, change);
      return { spectral: changed(spectral), memory: memory && changed(memory), members };
    });
  }

  /** Plain copies of the members, as `layout` describes them. */
  saveMembers({ timeMs, groups }: ModelState): Member[] {
    return groups.flatMap((group) => this.store.save(group, timeMs));
  }

  /** Members go on from their stored random fields with the given sources, and take the `member` of a key as index. */
  loadMembers(members: readonly Member[], noise: OneOrMore<NoiseSource>): ModelState {
    const timeMs = commonTime(members);
    const sources = perMember(noise, members.length, 'noise sources');
    const keyed = members.map((member, n) => ({ member, source: sources[n] }));
    return ModelState.of(timeMs, inGroups(keyed), (group) => this.store.load(group));
  }

  /** Units are written as in "m s**-1" or "meter / second". */
  toNondimUnits<Value extends number | Float32Array>(value: Value, units: string): Value {
    return times(value, nondimensionalSize(units));
  }

  fromNondimUnits<Value extends number | Float32Array>(value: Value, units: string): Value {
    return times(value, 1 / nondimensionalSize(units));
  }

  /** The original's non-dimensional `sim_time`. */
  datetimeToSimTime(timeMs: number): number {
    return (timeMs - this.parts.referenceMs) / 1000 / TIME_S;
  }

  /** To the nearest minute. */
  simTimeToDatetime(simTime: number): number {
    return this.parts.referenceMs + MINUTE_MS * Math.round((simTime * TIME_S) / 60);
  }

  /** The inputs at each time of a dataset that is on `dataCoords`. */
  inputsFromDataset(dataset: Dataset): GridData[] {
    return fromDataset(dataset, this.dataCoords, this.inputVariables, ['level', 'longitude', 'latitude']);
  }

  /** The forcings at each time of a dataset that is on the model's grid. */
  forcingsFromDataset(dataset: Dataset): GridData[] {
    return fromDataset(dataset, this.dataCoords, this.forcingVariables, ['longitude', 'latitude']);
  }

  /** One member's data at one or more times. */
  dataToDataset(data: OneOrMore<GridData>): Dataset {
    return toDataset(listOf(data), this.dataCoords);
  }
}

function times<Value extends number | Float32Array>(value: Value, factor: number): Value {
  return (typeof value === 'number' ? value * factor : value.map((x) => x * factor)) as Value;
}
