// The ensemble's place in memory that all threads share. Shared memory is freed only once every thread that has seen it
// has collected its garbage, so it is taken once and used again by each cycle.
import { momentsIn, type Moments } from '../diagnostics/ensemble.ts';
import { geometryDimensions } from '../experiment/coordinates.ts';
import type { WeatherModel } from '../models/model.ts';
import { pointCount } from '../sphere/grid.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';

type Arrays = Record<string, Float32Array>;

/** Where one member's arrays live, at the paths that a task's outcome has them. */
export interface Home {
  readonly member: { readonly variables: Arrays; readonly pending?: { readonly increment: SigmaFields } };
  readonly fields: SigmaFields;
  readonly rewound?: { readonly variables: Arrays };
}

/** Room for more reports than the last window had. */
const HEADROOM = 1.25;

export const sharedFloats = (length: number): Float32Array => new Float32Array(new SharedArrayBuffer(4 * length));

/** The members' arrays of one name lie in a row, as a restart stores them. */
function inRows(members: number, lengths: [name: string, length: number][]): Arrays[] {
  const rows = lengths.map(([, length]) => sharedFloats(members * length));
  return Array.from({ length: members }, (_, n) =>
    Object.fromEntries(lengths.map(([name, length], k) => [name, rows[k].subarray(n * length, (n + 1) * length)])),
  );
}

export class EnsembleMemory {
  readonly homes: readonly Home[];
  readonly moments: { readonly background: Moments; readonly analysis: Moments };
  private readonly vectors: Float32Array[] = [];

  constructor(
    { geometry, layout, levelFields }: Pick<WeatherModel, 'geometry' | 'layout' | 'levelFields'>,
    members: number,
    isIncremental: boolean,
  ) {
    const points = pointCount(geometry.grid);
    const sizes = { ...geometryDimensions(geometry), ...layout.dimensions };
    const states = (): Arrays[] =>
      inRows(
        members,
        Object.entries(layout.variables).map(([name, { dimensions }]) => [
          name,
          dimensions.reduce((length, dimension) => length * sizes[dimension], 1),
        ]),
      );
    const fieldSets = (): SigmaFields[] =>
      inRows(members, [
        ['logSurfacePressure', points],
        ...levelFields.map((name): [string, number] => [name, geometry.sigma.length * points]),
      ]).map(({ logSurfacePressure, ...levels }) => ({ logSurfacePressure, levels }) as SigmaFields);
    const [variables, fields] = [states(), fieldSets()];
    const [rewound, pending] = isIncremental ? [states(), fieldSets()] : [];
    this.homes = variables.map((_, n) => ({
      member: { variables: variables[n], pending: pending && { increment: pending[n] } },
      fields: fields[n],
      rewound: rewound && { variables: rewound[n] },
    }));
    this.moments = { background: momentsIn(fields[0], sharedFloats), analysis: momentsIn(fields[0], sharedFloats) };
  }

  /** Room for a filter's ensemble: the present one at lag 0, and a smoother's earlier ones. It holds what it last held. */
  readonly vector = (lag: number, length: number): Float32Array => {
    // Pages that are never touched take no memory.
    if (!(this.vectors[lag]?.length >= length)) this.vectors[lag] = sharedFloats(Math.ceil(HEADROOM * length));
    return this.vectors[lag].subarray(0, length);
  };
}
