// Between the tensors that the model steps and the named arrays that a member is stored as.
import * as tf from '@tensorflow/tfjs-core';
import { floatsOf, tidyData } from '../../compute/tensors.ts';
import type { Attributes } from '../../formats/netcdf/dataset.ts';
import type { Member, MemberLayout } from '../model.ts';
import type { Integrator } from './integrator.ts';
import { pack, unpack } from './packing.ts';
import type { Weather } from './physics.ts';

type Variables = Member['variables'];

interface StoredVariable {
  readonly name: string;
  readonly part: keyof Weather;
  readonly dimensions: string[];
  readonly attributes: Attributes;
  readonly length: number;
}

const SPECTRAL = {
  units: '1',
  comment: "Non-dimensional spherical harmonic coefficients: order 0 by degree, then each order's cosines and sines",
};

/** All but the noise, in the order of each part's channels. */
function storedVariables({ air: { sphere, levels, tracers }, kind }: Integrator): StoredVariable[] {
  const onLevels = (part: keyof Weather) => (name: string) => ({
    name,
    part,
    dimensions: ['sigma', 'coefficient'],
    attributes: SPECTRAL,
    length: levels.count * sphere.used.length,
  });
  return [
    ...['vorticity', 'divergence', 'temperature_variation', ...tracers].map(onLevels('state')),
    {
      name: 'log_surface_pressure',
      part: 'state',
      dimensions: ['coefficient'],
      attributes: SPECTRAL,
      length: sphere.used.length,
    },
    ...(kind.damping.slowHours ? ['slow_divergence'] : []).map(onLevels('slowDivergence')),
    ...Object.entries(kind.surfaceVariables).map(([name, attributes]) => ({
      name,
      part: 'surface' as const,
      dimensions: ['longitude', 'latitude'],
      attributes,
      length: sphere.longitudes * sphere.latitudes,
    })),
  ];
}

export function memberLayout(integrator: Integrator): MemberLayout {
  const { air, physics } = integrator;
  const variables = storedVariables(integrator).map(({ name, dimensions, attributes }) => [
    name,
    { dimensions, attributes },
  ]);
  return {
    dimensions: { sigma: air.levels.count, coefficient: air.sphere.used.length, noise_pattern: physics.patterns.count },
    variables: {
      ...Object.fromEntries(variables),
      noise: { dimensions: ['noise_pattern', 'coefficient'], attributes: SPECTRAL },
    },
  };
}

/** Each member's variables but its noise, one after another in one array. */
export function packWeather({ air }: Integrator, { state, slowDivergence, surface }: Weather): Float32Array[] {
  return tidyData(() => {
    const coefficients = (x: tf.Tensor): Float32Array[] => tf.unstack(x).map((own) => pack(air.sphere, own));
    const parts = [coefficients(state)];
    if (slowDivergence) parts.push(coefficients(slowDivergence));
    if (surface) parts.push(tf.unstack(surface).map(floatsOf));
    return parts[0].map((_, member) => {
      const packed = new Float32Array(parts.reduce((length, part) => length + part[member].length, 0));
      parts.reduce((first, part) => (packed.set(part[member], first), first + part[member].length), 0);
      return packed;
    });
  });
}

/** Splits what `packWeather` gives for a member. */
export function variablesOf(integrator: Integrator, packed: Float32Array): Variables {
  let end = 0;
  return Object.fromEntries(
    storedVariables(integrator).map(({ name, length }) => [name, packed.slice(end, (end += length))]),
  );
}

export const saveWeather = (integrator: Integrator, weather: Weather): Variables[] =>
  packWeather(integrator, weather).map((packed) => variablesOf(integrator, packed));

export function loadWeather(integrator: Integrator, members: readonly Variables[]): Weather {
  const { sphere } = integrator.air;
  const load = (wanted: keyof Weather): tf.Tensor | undefined => {
    const names = storedVariables(integrator).flatMap(({ name, part }) => (part === wanted ? name : []));
    if (!names.length) return undefined;
    const tensorOf = (values: Float32Array): tf.Tensor =>
      wanted === 'surface' ? tf.tensor(values, [1, sphere.longitudes, sphere.latitudes]) : unpack(sphere, values);
    return tf.tidy(() => tf.stack(members.map((own) => tf.concat(names.map((name) => tensorOf(own[name]))))));
  };
  return { state: load('state') as tf.Tensor, slowDivergence: load('slowDivergence'), surface: load('surface') };
}
