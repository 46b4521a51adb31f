// Rows in groups, without an array for each group.
import type { Feedback } from './feedback.ts';
import { classOf } from './quantities.ts';

/** Groups in order of first appearance, each with its rows in the order given. */
export class RowGroups {
  readonly count: number;
  /** Group after group. */
  readonly rows: Int32Array;
  /** Where each group begins in `rows`, and where the last ends. */
  readonly start: Int32Array;

  constructor(given: Int32Array, keyOf: (row: number) => number) {
    const numbers = new Map<number, number>();
    const groupAt = new Int32Array(given.length);
    const start = new Int32Array(given.length + 1);
    for (let at = 0, lastKey = NaN, group = -1; at < given.length; at++) {
      const key = keyOf(given[at]);
      if (key !== lastKey) group = numbers.get(key) ?? numbers.size;
      if (group === numbers.size) numbers.set(key, group);
      lastKey = key;
      groupAt[at] = group;
      start[group + 1]++;
    }
    this.count = numbers.size;
    for (let group = 0; group < this.count; group++) start[group + 1] += start[group];
    this.start = start.slice(0, this.count + 1);
    this.rows = new Int32Array(given.length);
    for (let at = 0; at < given.length; at++) this.rows[start[groupAt[at]]++] = given[at];
  }

  first(group: number): number {
    return this.rows[this.start[group]];
  }

  size(group: number): number {
    return this.start[group + 1] - this.start[group];
  }

  at(group: number): Int32Array {
    return this.rows.subarray(this.start[group], this.start[group + 1]);
  }

  /** The groups of more than one row. */
  *several(): Generator<Int32Array> {
    for (let group = 0; group < this.count; group++) if (this.size(group) > 1) yield this.at(group);
  }

  /** Stable, and quick for groups that are in order already. */
  sortEach(compare: (a: number, b: number) => number): this {
    const { rows, start } = this;
    for (let group = 0; group < this.count; group++) {
      let at = start[group] + 1;
      while (at < start[group + 1] && compare(rows[at - 1], rows[at]) <= 0) at++;
      if (at < start[group + 1]) this.at(group).sort(compare);
    }
    return this;
  }
}

/** A series is what one site reports of one class, by time and then by level. The sites must be known. */
export function seriesOf(feedback: Feedback, rows: Int32Array): RowGroups {
  const { site, timeMs, pressureHpa, length } = feedback;
  return new RowGroups(rows, (row) => site[row] + length * classOf(feedback, row)).sortEach(
    (a, b) => timeMs[a] - timeMs[b] || pressureHpa[a] - pressureHpa[b] || 0,
  );
}

/** The row that comes first in an order, or the earliest of several. */
export function bestRow(rows: Int32Array, compare: (a: number, b: number) => number): number {
  return rows.reduce((best, row) => (compare(row, best) < 0 ? row : best));
}
