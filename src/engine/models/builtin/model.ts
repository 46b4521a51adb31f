import type { Device } from '../../compute/device-names.ts';
import { RandomStream } from '../../compute/random.ts';
import { WINDS_AND_TEMPERATURE, type SigmaFields, type SigmaGeometry } from '../../sphere/sigma-fields.ts';
import type { Batch, Member, MemberLayout, WeatherModel } from '../model.ts';
import type { BuiltinSettings } from '../settings.ts';
import { BuiltinBatch, memberLayout, stateVariables } from './batch.ts';
import { Climate } from './climate.ts';
import { Integrator, STEP_MS } from './integrator.ts';

/** A dry spectral model over the Earth's mountains, with relaxation physics and stochastic tendencies. */
export class BuiltinModel implements WeatherModel {
  readonly stepMs = STEP_MS;
  readonly levelFields = WINDS_AND_TEMPERATURE;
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
    const { air, ground } = this.integrator;
    this.geometry = {
      grid: air.sphere.grid,
      sigma: air.levels.centres,
      orographyM: { dynamics: ground.heightM, raw: ground.rawHeightM },
    };
    this.layout = memberLayout(this.integrator);
  }

  initialMember(index: number, timeMs: number): Member {
    this.climate ??= new Climate(this.settings, this.device);
    const noise = this.integrator.noise.draw(
      new RandomStream({ seed: this.seed, purpose: 'first noise', member: index, timeMs }),
    );
    return {
      index,
      timeMs,
      variables: { ...stateVariables(this.integrator, this.climate.sample(index, timeMs)), noise },
    };
  }

  load(members: readonly Member[]): Batch<SigmaFields> {
    return new BuiltinBatch(this.integrator, this.seed, members);
  }
}
