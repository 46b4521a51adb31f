// The ensemble's place in memory that all threads share. Shared memory is freed only once every thread that has seen it
// has collected its garbage, so it is taken once and used again by each cycle.
import { rowsOf, sharedBlocks } from '../../compute/blocks.ts';
import { momentsIn, type Moments } from '../../diagnostics/ensemble.ts';
import { geometryDimensions } from '../../experiment/coordinates.ts';
import type { WeatherModel } from '../../models/model.ts';
import { pointCount } from '../../sphere/grid.ts';
import type { SigmaFields } from '../../sphere/sigma-fields.ts';

type Arrays = Record<string, Float32Array>;

/** Where one member's arrays live, at the paths that a task's outcome has them. */
export interface Home {
  readonly member: { readonly variables: Arrays; readonly pending?: { readonly increment: SigmaFields } };
  readonly fields: SigmaFields;
  readonly rewound?: { readonly variables: Arrays };
}

/** A member's vector has room for more reports than the last window had: this share of its length, within a limit. */
const SPARE_SHARE = 0.25;
const MOST_SPARE_ELEMENTS = 2 ** 19;

const sharedFloats = (length: number): Float32Array => sharedBlocks(Float32Array, 1, length)[0];

/** For each member, an array of each name. */
function inRows(members: number, lengths: [name: string, length: number][]): Arrays[] {
  const rows = lengths.map(([, length]) => rowsOf(sharedBlocks(Float32Array, members, length), members));
  return Array.from({ length: members }, (_, n) => Object.fromEntries(lengths.map(([name], k) => [name, rows[k][n]])));
}

export class EnsembleMemory {
  readonly homes: readonly Home[];
  readonly moments: { readonly background: Moments; readonly analysis: Moments };
  private readonly vectors: { blocks: Float32Array[]; capacity: number }[] = [];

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

  /**
   * Room for a filter's ensemble, with `length` numbers a member: the present one at lag 0, and a smoother's earlier
   * ones. The room is not cleared between cycles.
   */
  readonly vector = (lag: number, length: number): Float32Array[] => {
    if (!(this.vectors[lag]?.capacity >= length)) {
      // Pages that are never touched take no memory.
      const capacity = length + Math.min(Math.ceil(SPARE_SHARE * length), MOST_SPARE_ELEMENTS);
      this.vectors[lag] = { blocks: sharedBlocks(Float32Array, this.homes.length, capacity), capacity };
    }
    const { blocks, capacity } = this.vectors[lag];
    return blocks.map((block) => block.subarray(0, (block.length / capacity) * length));
  };
}
