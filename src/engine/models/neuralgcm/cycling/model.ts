// NeuralGCM behind the interface that the cycle drives.
import type { SigmaFields, SigmaGeometry } from '../../../sphere/sigma-fields.ts';
import { WINDS_AND_TEMPERATURE } from '../../../sphere/sigma-fields.ts';
import { logSurfacePressureOf } from '../../dynamics/grid-fields.ts';
import { TIME_S } from '../../dynamics/units.ts';
import type { Forcing, GridFields, Member, MemberLayout, WeatherBatch, WeatherModel } from '../../model.ts';
import { nearestForcing } from '../../model.ts';
import { PressureLevelModel, type GridData, type ModelState, type NoiseSource } from '../pressure-level-model.ts';
import type { NeuralGcmSettings } from '../settings.ts';
import { FORCING_UNITS } from '../variables.ts';

/** Members carry the forcing that they last felt, so that a restart needs no other file. */
class NeuralGcmBatch implements WeatherBatch {
  private readonly indices: number[];
  private surface: GridFields;

  constructor(
    private readonly model: PressureLevelModel,
    private state: ModelState,
    members: readonly Member[],
  ) {
    this.indices = members.map(({ index }) => index);
    this.surface = Object.fromEntries(model.forcingVariables.map((name) => [name, members[0].variables[name]]));
  }

  advance(durationMs: number, forcings: readonly Forcing[] = []): void {
    const { timestep } = this.model;
    if (durationMs % timestep !== 0) throw new RangeError(`NeuralGCM steps by ${timestep} ms, not ${durationMs} ms.`);
    for (let done = 0; done < durationMs; done += timestep) {
      this.surface = nearestForcing(forcings, this.state.timeMs)?.fields ?? this.surface;
      this.replace(this.model.advance(this.state, this.forcing()));
    }
  }

  fields(): SigmaFields[] {
    return this.model.sigmaFields(this.state);
  }

  logSurfacePressure(): Float32Array[] {
    return this.state.groups.flatMap(({ spectral }) => logSurfacePressureOf(this.model.air, spectral));
  }

  decode(): GridFields[] {
    return this.model.decode(this.state, this.forcing()).map(({ fields }) => fields);
  }

  addIncrement(increments: readonly SigmaFields[]): void {
    this.replace(this.model.addIncrement(this.state, increments));
  }

  save(): Member[] {
    return this.model.saveMembers(this.state).map(({ timeMs, variables }, n) => ({
      index: this.indices[n],
      timeMs,
      variables: { ...variables, ...this.surface },
    }));
  }

  dispose(): void {
    this.state.dispose();
  }

  /** Its age has been judged where it was read, where the file can be named. */
  private forcing(): GridData {
    return { timeMs: this.state.timeMs, fields: this.surface };
  }

  private replace(state: ModelState): void {
    this.state.dispose();
    this.state = state;
  }
}

export class NeuralGcmModel implements WeatherModel {
  readonly stepMs: number;
  readonly isStochastic: boolean;
  readonly geometry: SigmaGeometry;
  readonly levelFields: readonly string[];
  readonly inputs: WeatherModel['inputs'];
  readonly layout: MemberLayout;
  private readonly model: PressureLevelModel;

  constructor(
    private readonly settings: NeuralGcmSettings,
    private readonly seed: number,
  ) {
    const { checkpoint, fixMeanSurfacePressure, noise } = settings;
    const model = (this.model = PressureLevelModel.fromCheckpoint(checkpoint, { fixMeanSurfacePressure }));
    this.stepMs = model.timestep;
    this.isStochastic = model.isStochastic && noise;
    this.geometry = model.geometry;
    this.levelFields = [...WINDS_AND_TEMPERATURE, ...model.air.tracers];
    this.inputs = {
      levelsHpa: [...model.dataCoords.levelsHpa],
      variables: [...model.inputVariables],
      forcingVariables: [...model.forcingVariables],
    };
    const forcings = Object.entries(FORCING_UNITS).map(([name, units]) => [
      name,
      { dimensions: ['longitude', 'latitude'], attributes: { units } },
    ]);
    this.layout = {
      dimensions: model.layout.dimensions,
      variables: { ...model.layout.variables, ...Object.fromEntries(forcings) },
      clock: { name: 'sim_time', originMs: model.simTimeToDatetime(0), unitMs: 1000 * TIME_S },
    };
  }

  encode(index: number, timeMs: number, atmosphere: GridFields, forcing: GridFields): Member {
    const state = this.model.encode({ timeMs, fields: atmosphere }, { timeMs, fields: forcing }, this.noiseOf(index));
    const [{ variables }] = this.model.saveMembers(state);
    state.dispose();
    return { index, timeMs, variables: { ...variables, ...forcing } };
  }

  load(members: readonly Member[]): WeatherBatch {
    const state = this.model.loadMembers(
      members,
      members.map(({ index }) => this.noiseOf(index)),
    );
    return new NeuralGcmBatch(this.model, state, members);
  }

  private noiseOf(member: number): NoiseSource {
    return this.settings.noise ? { seed: this.seed, member } : 'off';
  }
}
