// Finds the points within a distance of a place, through a k-d tree. On the sphere the points are unit vectors and
// distances are chords, so the poles and the date line are like anywhere else.

/** Plain data, so that threads can share it. Node k has the children 2k + 1 and 2k + 2, each with half its points. */
export interface NeighbourIndex {
  readonly dimensions: number;
  /** [point, dimension], in the tree's order. */
  readonly points: Float64Array;
  /** Each point's number as it was given. */
  readonly order: Int32Array;
  /** [node, dimension, least | greatest] */
  readonly boxes: Float64Array;
}

export const LEAF_POINTS = 32;

/** Writes three numbers to `out`, from `offset`. */
export function unitVector(lonRad: number, latRad: number, out: Float64Array, offset = 0): void {
  out[offset] = Math.cos(latRad) * Math.cos(lonRad);
  out[offset + 1] = Math.cos(latRad) * Math.sin(lonRad);
  out[offset + 2] = Math.sin(latRad);
}

/** The straight distance between two points of the unit sphere that lie an angle apart, and the reverse. */
export const chordOfAngle = (angleRad: number): number => 2 * Math.sin(Math.min(angleRad, Math.PI) / 2);
export const angleOfChord = (chord: number): number => 2 * Math.asin(Math.min(chord / 2, 1));

/** Between two of the points [point, dimension]. */
export function squaredGap(points: Float64Array, dimensions: number, i: number, j: number): number {
  let square = 0;
  for (let d = 0; d < dimensions; d++) square += (points[i * dimensions + d] - points[j * dimensions + d]) ** 2;
  return square;
}

/** Reorders order[from, to) so that no key before `middle` exceeds any key from there on (Hoare's selection). */
function splitAt(middle: number, order: Int32Array, from: number, to: number, key: (point: number) => number): void {
  for (let low = from, high = to - 1; low < high;) {
    const pivot = key(order[middle]);
    let i = low;
    let j = high;
    while (i <= j) {
      while (key(order[i]) < pivot) i++;
      while (key(order[j]) > pivot) j--;
      if (i > j) break;
      const moved = order[i];
      order[i++] = order[j];
      order[j--] = moved;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** Indexes finite points [point, dimension]. */
export function buildNeighbourIndex(given: Float64Array, dimensions: number): NeighbourIndex {
  const count = given.length / dimensions;
  const order = new Int32Array(count).map((_, point) => point);
  let leaves = 1;
  while (leaves * LEAF_POINTS < count) leaves *= 2;
  const boxes = new Float64Array((2 * leaves - 1) * dimensions * 2);

  const build = (node: number, from: number, to: number): void => {
    let widest = 0;
    let widestExtent = 0;
    for (let d = 0; d < dimensions; d++) {
      let least = Infinity;
      let greatest = -Infinity;
      for (let i = from; i < to; i++) {
        const x = given[order[i] * dimensions + d];
        if (x < least) least = x;
        if (x > greatest) greatest = x;
      }
      boxes.set([least, greatest], (node * dimensions + d) * 2);
      if (greatest - least > widestExtent) [widest, widestExtent] = [d, greatest - least];
    }
    if (to - from <= LEAF_POINTS) return;
    const middle = (from + to) >>> 1;
    splitAt(middle, order, from, to, (point) => given[point * dimensions + widest]);
    build(2 * node + 1, from, middle);
    build(2 * node + 2, middle, to);
  };
  build(0, 0, count);

  const points = new Float64Array(given.length);
  for (let i = 0; i < count; i++)
    for (let d = 0; d < dimensions; d++) points[i * dimensions + d] = given[order[i] * dimensions + d];
  return { dimensions, points, order, boxes };
}

/** Searches an index without allocating. The order of the results depends on nothing but the index. */
export class NeighbourSearch {
  /** The last search's points, and their squared distances. */
  readonly found: Int32Array;
  readonly squaredDistance: Float64Array;
  private readonly index: NeighbourIndex;

  constructor(index: NeighbourIndex) {
    this.index = index;
    this.found = new Int32Array(index.order.length);
    this.squaredDistance = new Float64Array(index.order.length);
  }

  /** Finds the points no farther than `radius` from `centre`, and returns their number. */
  within(centre: Float64Array, radius: number): number {
    return this.visit(centre, radius * radius, 0, 0, this.found.length, 0);
  }

  /** Finds up to `most` points from `least` to `radius` away, the nearest first, and returns their number. */
  nearest(centre: Float64Array, most: number, least: number, radius: number): number {
    const { found, squaredDistance } = this;
    const { dimensions, points, order } = this.index;
    let count = 0;
    let limit = radius * radius;
    const descend = (node: number, from: number, to: number): void => {
      if (to - from > LEAF_POINTS) {
        const middle = (from + to) >>> 1;
        const toLeft = this.toBox(centre, 2 * node + 1);
        const toRight = this.toBox(centre, 2 * node + 2);
        if (toLeft <= toRight && toLeft <= limit) descend(2 * node + 1, from, middle);
        if (toRight <= limit) descend(2 * node + 2, middle, to);
        if (toLeft > toRight && toLeft <= limit) descend(2 * node + 1, from, middle);
        return;
      }
      for (let i = from; i < to; i++) {
        let square = 0;
        for (let d = 0; d < dimensions; d++) square += (points[i * dimensions + d] - centre[d]) ** 2;
        if (square > limit || square < least * least) continue;
        let at = count < most ? count++ : most - 1;
        for (; at > 0 && squaredDistance[at - 1] > square; at--) {
          squaredDistance[at] = squaredDistance[at - 1];
          found[at] = found[at - 1];
        }
        squaredDistance[at] = square;
        found[at] = order[i];
        if (count === most) limit = squaredDistance[most - 1];
      }
    };
    descend(0, 0, order.length);
    return count;
  }

  /** The squared distance to the nearest place in a node's box. */
  private toBox(centre: Float64Array, node: number): number {
    const { dimensions, boxes } = this.index;
    let square = 0;
    for (let d = 0, box = node * dimensions * 2; d < dimensions; d++, box += 2) {
      const x = centre[d];
      const gap = x < boxes[box] ? boxes[box] - x : x > boxes[box + 1] ? x - boxes[box + 1] : 0;
      square += gap * gap;
    }
    return square;
  }

  private visit(centre: Float64Array, limit: number, node: number, from: number, to: number, count: number): number {
    if (this.toBox(centre, node) > limit) return count;
    if (to - from > LEAF_POINTS) {
      const middle = (from + to) >>> 1;
      const afterLeft = this.visit(centre, limit, 2 * node + 1, from, middle, count);
      return this.visit(centre, limit, 2 * node + 2, middle, to, afterLeft);
    }
    return this.scan(centre, limit, from, to, count);
  }

  private scan(centre: Float64Array, limit: number, from: number, to: number, count: number): number {
    const { found, squaredDistance } = this;
    const { dimensions, points, order } = this.index;
    // The sphere's three dimensions are written out: a loop over so few costs more than their arithmetic.
    const unrolled = dimensions === 3;
    const x = centre[0];
    const y = unrolled ? centre[1] : 0;
    const z = unrolled ? centre[2] : 0;
    for (let i = from, at = from * dimensions; i < to; i++, at += dimensions) {
      let square = (points[at] - x) ** 2;
      if (unrolled) square += (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2;
      else for (let d = 1; d < dimensions; d++) square += (points[at + d] - centre[d]) ** 2;
      // Always written and only then kept or not, because a branch here cannot be predicted.
      found[count] = order[i];
      squaredDistance[count] = square;
      count += Number(square <= limit);
    }
    return count;
  }
}
