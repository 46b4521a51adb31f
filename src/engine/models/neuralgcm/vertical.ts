// The interpolation between pressure levels and σ levels in NeuralGCM's encoder and decoder (Kochkov et al. 2024,
// Nature 632, 1060). It is linear in pressure, column by column. Fields are [level, point], top to bottom.

/** Where each target level of each column lies: below the source level `upper`, by `fraction` of the way to the next. */
export class VerticalInterpolation {
  private readonly upper: Int32Array;
  private readonly fraction: Float64Array;

  /** Target level k of a column has the coordinate `targets[k] · factors[point]`. Both sets of levels ascend. */
  constructor(
    sources: Float64Array,
    targets: Float64Array,
    private readonly factors: Float64Array,
  ) {
    const points = factors.length;
    this.upper = new Int32Array(targets.length * points);
    this.fraction = new Float64Array(targets.length * points);
    for (let at = 0; at < this.upper.length; at++) {
      const target = targets[Math.floor(at / points)] * factors[at % points];
      let level = at < points ? 0 : this.upper[at - points];
      while (level < sources.length - 2 && sources[level + 1] < target) level++;
      this.upper[at] = level;
      this.fraction[at] = (target - sources[level]) / (sources[level + 1] - sources[level]);
    }
  }

  apply(field: Float32Array | Float64Array, beyondEnds: 'hold' | 'extrapolate'): Float32Array {
    const points = this.factors.length;
    const result = new Float32Array(this.upper.length);
    const [least, most] = beyondEnds === 'hold' ? [0, 1] : [-Infinity, Infinity];
    for (let first = 0; first < result.length; first += points) {
      for (let point = 0; point < points; point++) {
        const above = this.upper[first + point] * points + point;
        const fraction = Math.min(Math.max(this.fraction[first + point], least), most);
        result[first + point] = field[above] + fraction * (field[above + points] - field[above]);
      }
    }
    return result;
  }
}

/** The pressure at which each column's geopotential meets the ground's, linear in pressure, in the levels' unit. */
export function pressureAtGround(levels: Float64Array, geopotential: Float32Array, ground: Float64Array): Float64Array {
  return ground.map((surface, point) => {
    const depth = (level: number): number => surface - geopotential[level * ground.length + point];
    let above = 0;
    for (let level = 0; level < levels.length; level++) if (depth(level) <= 0) above++;
    const j = Math.min(Math.max(above, 1), levels.length - 1);
    return levels[j - 1] - (depth(j - 1) * (levels[j] - levels[j - 1])) / (depth(j) - depth(j - 1));
  });
}
