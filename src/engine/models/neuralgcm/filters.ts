// The configuration's spectral filters, each as one factor for each degree.
import { Component } from '../../formats/gin.ts';
import { exponentialFilter, type Harmonics } from '../../sphere/harmonics.ts';
import { durationMs } from './units.ts';

export const FIX_MEAN = 'FixGlobalMeanFilter';

export const unfiltered = ({ degrees }: Harmonics): Float32Array => new Float32Array(degrees).fill(1);

/** The filters one after another. */
function combined({ degrees }: Harmonics, filters: readonly ArrayLike<number>[]): Float32Array {
  return new Float32Array(degrees).map((_, l) => filters.reduce((product, filter) => product * filter[l], 1));
}

function exponential(filter: Component, { degrees }: Harmonics, attenuation: number): Float64Array {
  const cutoff = filter.number('cutoff', 0);
  if (cutoff < 0 || cutoff >= 1) throw filter.fault('needs a cutoff from 0 to below 1');
  return exponentialFilter(degrees, attenuation, filter.number('order'), cutoff);
}

/** The members of a step filter, which may be a sequence of sequences. */
export function stepFilters(filter: Component): Component[] {
  return filter.name === 'SequentialStepFilter' ? filter.parts('filter_modules').flatMap(stepFilters) : [filter];
}

/** A filter's strength is set by the physics step, even where it acts after each shorter step of the core. */
export function stepFactors(filters: readonly Component[], sphere: Harmonics, physicsStepMs: number): Float32Array {
  const factors = filters.map((filter) => {
    if (filter.name !== 'ExponentialFilter') throw filter.unsupported();
    return exponential(filter, sphere, physicsStepMs / durationMs(filter, filter.text('tau')));
  });
  return combined(sphere, factors);
}

function dataFactors(filter: Component, sphere: Harmonics, field: string): ArrayLike<number> {
  if (filter.name === 'DataNoFilter') return unfiltered(sphere);
  if (filter.name === 'DataExponentialFilter') return exponential(filter, sphere, filter.number('attenuation'));
  if (filter.name !== 'PerVariableDataFilter') throw filter.unsupported();
  const own = filter.table('per_variable_filters').get(field);
  if (!(own instanceof Component)) throw filter.fault(`has no filter for ${field}`);
  return dataFactors(own, sphere, field);
}

/** What the encoder's final transform does to one field of the state. */
export function encoderFactors(transform: Component, sphere: Harmonics, field: string): Float32Array {
  const each = (parameter: string, factors: typeof dataFactors): Float32Array =>
    combined(
      sphere,
      transform.parts(parameter).map((part) => factors(part, sphere, field)),
    );
  switch (transform.name) {
    case 'EncoderCombinedTransform':
      return each('transforms', encoderFactors);
    case 'EncoderFilterTransform':
      return each('filter_modules', dataFactors);
    case 'InputClipTransform':
      return unfiltered(sphere).fill(
        0,
        sphere.degrees - transform.integer('wavenumbers_to_clip', 0, sphere.degrees, 1),
      );
    default:
      throw transform.unsupported();
  }
}
