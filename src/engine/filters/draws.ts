// The random numbers of one analysis: from keyed streams, or given by the caller.
import { z } from 'zod';
import { linearAlgebra, transpose } from '../compute/linear-algebra/index.ts';
import { RandomStream } from '../compute/random.ts';
import { InputError } from '../errors.ts';
import { errorSubspace, isRotation, randomRotation, rotationOfOmega } from './rotation.ts';

const table = z.array(z.array(z.number())).optional();

export const drawsSchema = z.strictObject({
  /** Λ, by rows. */
  rotation: table,
  /** Ω [member][member − 1], which SEIK and the ESTKF have in the place of Λ. */
  omega: table,
  /** [member][observation] */
  observationNormals: table,
  /** For resampling, between 0 and 1. */
  uniforms: z.array(z.number().min(0).max(1)).optional(),
  /** [member][element], before centring. */
  noiseNormals: table,
});

/** Random numbers to use in place of the filter's own, to repeat another program's analysis. */
export type Draws = z.output<typeof drawsSchema>;

function checked(name: keyof Draws, rows: number[][], count: number, width: number): number[][] {
  if (rows.length === count && rows.every((row) => row.length === width && row.every(Number.isFinite))) return rows;
  throw new InputError(`draws.${name} must be ${count} rows of ${width} finite numbers.`);
}

export class Randomness {
  private readonly members: number;
  private readonly key: { seed: number; timeMs?: number };
  private readonly draws: Draws;

  constructor(members: number, key = { seed: 0 }, draws: Draws = {}) {
    this.members = members;
    this.key = key;
    this.draws = draws;
  }

  /** Λ [member, member]. With `inSubspace` it comes from Ω = Ω̂ times a rotation of N − 1 dimensions. */
  rotation(inSubspace: boolean): Float64Array {
    const { members, draws } = this;
    const size = members - 1;
    if (draws.omega) {
      const rotation = rotationOfOmega(members, Float64Array.from(checked('omega', draws.omega, members, size).flat()));
      if (isRotation(members, rotation)) return rotation;
      throw new InputError('draws.omega must have orthonormal columns that sum to 0.');
    }
    if (draws.rotation) {
      const rotation = Float64Array.from(checked('rotation', draws.rotation, members, members).flat());
      if (isRotation(members, rotation)) return rotation;
      throw new InputError('draws.rotation must be an orthogonal matrix whose rows sum to 1.');
    }
    const stream = this.stream('rotation');
    if (!inSubspace) return randomRotation(members, stream);
    const omega = new Float64Array(members * size);
    linearAlgebra().multiply(members, size, size, errorSubspace(members), randomRotation(size, stream), omega);
    return rotationOfOmega(members, omega);
  }

  /** Standard normal numbers [observation, member]. */
  observationNormals(count: number): Float64Array {
    const { members, draws } = this;
    if (draws.observationNormals) {
      const rows = checked('observationNormals', draws.observationNormals, members, count);
      return transpose(members, count, Float64Array.from(rows.flat()));
    }
    const stream = this.stream('observation errors');
    return new Float64Array(count * members).map(() => stream.normal());
  }

  /** One for each member, or as many as were given. */
  uniforms(): Float64Array {
    const stream = this.stream('resampling');
    return Float64Array.from(this.draws.uniforms ?? Array.from({ length: this.members }, () => stream.uniform()));
  }

  /** Gives a function to be called once for each member of each element, in a fixed order. */
  noiseNormals(elements: number): (member: number, element: number) => number {
    const given = this.draws.noiseNormals && checked('noiseNormals', this.draws.noiseNormals, this.members, elements);
    const stream = this.stream('noise');
    return given ? (member, element) => given[member][element] : () => stream.normal();
  }

  private stream(purpose: string): RandomStream {
    return new RandomStream({ ...this.key, purpose: `filter ${purpose}` });
  }
}
