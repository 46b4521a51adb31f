import type { Device } from '../../compute/device-names.ts';
import { onCpu } from '../../compute/device.ts';
import { RandomStream } from '../../compute/random.ts';
import { tidyData } from '../../compute/tensors.ts';
import { ERA5_LEVELS_HPA, toSigmaLevels } from '../../sphere/pressure-levels.ts';
import { WINDS_AND_TEMPERATURE, type SigmaGeometry } from '../../sphere/sigma-fields.ts';
import { spectralState } from '../dynamics/grid-fields.ts';
import type { GridFields, Member, MemberLayout, WeatherBatch, WeatherModel } from '../model.ts';
import { BuiltinBatch } from './batch.ts';
import { Climate } from './climate.ts';
import { Integrator, STEP_MS } from './integrator.ts';
import { memberLayout, packWeather, variablesOf } from './members.ts';
import type { BuiltinSettings } from './settings.ts';

/** A spectral model over the Earth's mountains, with dry or moist physics and stochastic tendencies. */
export class BuiltinModel implements WeatherModel {
  readonly stepMs = STEP_MS;
  readonly levelFields: readonly string[];
  readonly inputs: WeatherModel['inputs'];
  readonly isStochastic: boolean;
  readonly geometry: SigmaGeometry;
  readonly layout: MemberLayout;
  private readonly integrator: Integrator;
  private climate: Climate | undefined;

  constructor(
    private readonly settings: BuiltinSettings,
    private readonly seed: number,
    private readonly device: Device,
  ) {
    this.integrator = new Integrator(settings);
    this.geometry = this.integrator.geometry;
    this.levelFields = [...WINDS_AND_TEMPERATURE, ...this.integrator.air.tracers];
    this.inputs = {
      levelsHpa: [...ERA5_LEVELS_HPA],
      variables: ['geopotential', ...this.levelFields],
      forcingVariables: [],
    };
    this.isStochastic = settings.noise > 0;
    this.layout = memberLayout(this.integrator);
  }

  initialMember(index: number, timeMs: number): Member {
    // The climate is one coarse state over months, which gives a GPU only tiny operations.
    const packed = onCpu(this.device, (cpu) =>
      (this.climate ??= new Climate(this.settings, cpu)).sample(index, timeMs),
    );
    return this.memberOf(index, timeMs, packed);
  }

  encode(index: number, timeMs: number, atmosphere: GridFields): Member {
    const { integrator } = this;
    const fields = toSigmaLevels(atmosphere, ERA5_LEVELS_HPA, this.geometry);
    integrator.physics.tide?.(timeMs).forEach((tide, at) => (fields.logSurfacePressure[at] -= tide));
    const [packed] = tidyData(() =>
      packWeather(integrator, integrator.weatherOf(spectralState(integrator.air, fields))),
    );
    return this.memberOf(index, timeMs, packed);
  }

  load(members: readonly Member[]): WeatherBatch {
    return new BuiltinBatch(this.integrator, this.seed, members);
  }

  private memberOf(index: number, timeMs: number, packed: Float32Array): Member {
    const random = new RandomStream({ seed: this.seed, purpose: 'first noise', member: index, timeMs });
    return {
      index,
      timeMs,
      variables: { ...variablesOf(this.integrator, packed), noise: this.integrator.physics.patterns.draw(random) },
    };
  }
}
