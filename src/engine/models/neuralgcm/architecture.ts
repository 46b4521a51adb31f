// The parts of a model, built by following the references in its configuration.
import type { Gin } from '../../formats/gin.ts';
import { parseTime } from '../../formats/time.ts';
import { Atmosphere } from '../dynamics/atmosphere.ts';
import type { StaticData } from './checkpoint.ts';
import { readCoordinates, sameAxis, type Setting } from './coordinates.ts';
import { Decoder } from './decoder.ts';
import { Encoder } from './encoder.ts';
import { rawOrographyM } from './orography.ts';
import { Module, type ParameterSource } from './parameters.ts';
import { Stepper } from './stepper.ts';
import { durationMs } from './units.ts';
import { TRACERS } from './variables.ts';

export interface Architecture extends Setting {
  readonly timestepMs: number;
  /** A forcing this far from the state's time is refused. */
  readonly forcingToleranceMs: number;
  readonly hasZeroRow: boolean;
  readonly rawOrographyM: Float32Array;
  readonly encoder: Encoder;
  /** Makes the first memory, if the model has one. */
  readonly memoryEncoder?: Encoder;
  readonly stepper: Stepper;
  readonly decoder: Decoder;
}

const ENCODER = 'DimensionalLearnedWeatherbenchToPrimitiveEncoder';
const MEMORY_ENCODER = 'DimensionalLearnedWeatherbenchToPrimitiveWithMemoryEncoder';

function readSetting(gin: Gin, data: StaticData): Setting & { hasZeroRow: boolean } {
  gin.component('get_physics_specs').supportsOnly({ construct_fn: '@primitive_eq_specs_constructor' });
  gin.component('primitive_eq_specs_constructor').part('scale', 'GET_ATMOSPHERIC_SCALE');
  const specs = gin.component('get_model_specs');
  const system = specs.part('custom_coords', 'CoordinateSystem');
  const { sphere, layers, hasZeroRow } = readCoordinates(system);
  if (
    !sameAxis(data.longitudesDeg, sphere.grid.longitudesDeg) ||
    !sameAxis(data.latitudesDeg, sphere.grid.latitudesDeg)
  )
    throw system.fault("differs from the grid of the checkpoint's data, which is not supported");
  const referenceK = specs.numbers('reference_temperature');
  if (referenceK.length !== layers) throw specs.fault(`needs a reference_temperature for each of ${layers} layers`);
  const referenceMs = parseTime(specs.text('reference_datetime_str', '1979-01-01'));
  if (referenceMs !== Date.UTC(new Date(referenceMs).getUTCFullYear(), 0))
    throw specs.fault('needs midnight on a first of January as its reference_datetime_str');
  return { air: new Atmosphere(sphere, referenceK, TRACERS), data, referenceMs, hasZeroRow };
}

export function buildArchitecture(
  gin: Gin,
  data: StaticData,
  parameters: ParameterSource,
  fixMeanSurfacePressure = false,
): Architecture {
  const config = gin.component('WhirlModel').part('model_cls', 'StochasticModularStepModel');
  const setting = readSetting(gin, data);
  const specs = gin.component('get_model_specs');
  const timestepMs = durationMs(specs, specs.text('model_time_step'));
  const forcing = config.part('forcing_module', 'DynamicDataForcing');
  const root = new Module(parameters, 'stochastic_modular_step_model');

  const encoding = config.part('encoder_module', ENCODER, MEMORY_ENCODER);
  const hasMemory = encoding.name === MEMORY_ENCODER;
  const module = root.child(`dimensional_learned_weatherbench_to_primitive${hasMemory ? '_with_memory' : ''}_encoder`);
  const nextEncoder = (): Encoder =>
    new Encoder(encoding, hasMemory ? module.child('learned_weatherbench_to_primitive_encoder') : module, setting);
  // The original makes the memory's encoder first, which decides the names of their parameters.
  const memoryEncoder = hasMemory ? nextEncoder() : undefined;
  return {
    ...setting,
    timestepMs,
    forcingToleranceMs: durationMs(forcing, forcing.text('dt_tolerance')),
    rawOrographyM: rawOrographyM(setting, config),
    memoryEncoder,
    encoder: nextEncoder(),
    stepper: new Stepper(config.part('advance_module', 'StochasticPhysicsParameterizationStep'), root, setting, {
      timestepMs,
      hasMemory,
      fixMeanSurfacePressure,
    }),
    decoder: new Decoder(
      config.part('decoder_module', 'DimensionalLearnedPrimitiveToWeatherbenchDecoder'),
      root.child('dimensional_learned_primitive_to_weatherbench_decoder'),
      setting,
    ),
  };
}
