// Formulas for one column of a grid. They are written once, and run either as TensorFlow.js operations (plain.ts) or
// fused into one pass over the grid (program.ts).

export type Unary = 'exp' | 'sqrt';
export type Binary = 'add' | 'sub' | 'mul' | 'div' | 'minimum' | 'maximum';

/** How a column is made from its operands. */
export type Recipe =
  | { readonly op: 'input'; readonly index: number }
  | { readonly op: 'constant'; readonly values: readonly number[] }
  | { readonly op: 'mix'; readonly matrix: readonly (readonly number[])[] }
  | { readonly op: 'slice'; readonly first: number }
  | { readonly op: 'concat' }
  | { readonly op: Unary }
  | { readonly op: Binary };

/** A number is the same everywhere, and a list has one number for each level. */
export type Operand = Column | number | ArrayLike<number>;

/** A quantity with one value for each level, from the top down. A quantity with one level fits any other. */
export class Column {
  constructor(
    readonly levels: number,
    readonly recipe: Recipe,
    readonly operands: readonly Column[] = [],
  ) {}

  static of(operand: Operand): Column {
    if (operand instanceof Column) return operand;
    const values = typeof operand === 'number' ? [operand] : Array.from(operand);
    return new Column(values.length, { op: 'constant', values });
  }

  /** The parts one below another. */
  static stack(parts: readonly Operand[]): Column {
    const operands = parts.map(Column.of);
    const levels = operands.reduce((sum, part) => sum + part.levels, 0);
    return new Column(levels, { op: 'concat' }, operands);
  }

  add(other: Operand): Column {
    return this.with('add', other);
  }

  sub(other: Operand): Column {
    return this.with('sub', other);
  }

  mul(other: Operand): Column {
    return this.with('mul', other);
  }

  div(other: Operand): Column {
    return this.with('div', other);
  }

  atMost(other: Operand): Column {
    return this.with('minimum', other);
  }

  atLeast(other: Operand): Column {
    return this.with('maximum', other);
  }

  /** `other` less this. */
  from(other: Operand): Column {
    return Column.of(other).sub(this);
  }

  /** `other` divided by this. */
  into(other: Operand): Column {
    return Column.of(other).div(this);
  }

  square(): Column {
    return this.mul(this);
  }

  sqrt(): Column {
    return new Column(this.levels, { op: 'sqrt' }, [this]);
  }

  exp(): Column {
    return new Column(this.levels, { op: 'exp' }, [this]);
  }

  /** 0 at `start`, 1 at `end`, linear between them and constant beyond. */
  ramp(start: number, end: number): Column {
    return this.sub(start)
      .mul(1 / (end - start))
      .atLeast(0)
      .atMost(1);
  }

  /** Moves the share `weight` of the way to `other`. */
  towards(other: Operand, weight: Operand): Column {
    return this.add(this.from(other).mul(weight));
  }

  /** Applies a matrix [new level, level]. */
  mix(matrix: readonly (readonly number[])[]): Column {
    if (matrix.some((row) => row.length !== this.levels))
      throw new RangeError(`The matrix does not fit a column of ${this.levels} levels.`);
    return new Column(matrix.length, { op: 'mix', matrix }, [this]);
  }

  sum(): Column {
    return this.mix([new Array<number>(this.levels).fill(1)]);
  }

  /** At each level, the sum from the top down to that level. */
  sumFromTop(): Column {
    const each = [...new Array<number>(this.levels).keys()];
    return this.mix(each.map((k) => each.map((j) => Number(j <= k))));
  }

  /** `count` levels from `first` on. A negative `first` counts from the bottom. */
  slice(first: number, count = 1): Column {
    const start = first < 0 ? this.levels + first : first;
    if (start < 0 || count < 1 || start + count > this.levels)
      throw new RangeError(`A column of ${this.levels} levels has no ${count} levels from ${first} on.`);
    return new Column(count, { op: 'slice', first: start }, [this]);
  }

  /** Each level but the first, less the level above it. */
  differences(): Column {
    return this.slice(1, this.levels - 1).sub(this.slice(0, this.levels - 1));
  }

  private with(op: Binary, operand: Operand): Column {
    const other = Column.of(operand);
    if (this.levels !== other.levels && this.levels !== 1 && other.levels !== 1)
      throw new RangeError(`Columns of ${this.levels} and ${other.levels} levels do not fit each other.`);
    return new Column(Math.max(this.levels, other.levels), { op }, [this, other]);
  }
}

/** y[k] = factor[k] · y[k − 1] + source[k], where `start` stands above the top. */
export function sweepDown(start: Operand, factor: Column, source: Column): Column {
  let last = Column.of(start);
  return Column.stack(
    Array.from({ length: source.levels }, (_, k) => (last = last.mul(factor.slice(k)).add(source.slice(k)))),
  );
}

/** y[k] = factor[k] · y[k + 1] + source[k], where `start` stands below the bottom. */
export function sweepUp(start: Operand, factor: Column, source: Column): Column {
  let last = Column.of(start);
  const upwards = Array.from({ length: source.levels }, (_, n) => {
    return (last = last.mul(factor.slice(-1 - n)).add(source.slice(-1 - n)));
  });
  return Column.stack(upwards.reverse());
}
