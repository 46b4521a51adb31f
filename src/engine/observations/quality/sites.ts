// Which rows come from one instrument. Names alone do not say: a site can have several (BOS, KBOS), and unrelated
// platforms can share one (SHIP). Nor do positions, since ships move and station tables differ.
// The rules and their limits are Windlass's own.
import { EARTH_RADIUS_KM, HOUR_MS, RADIANS_PER_DEGREE } from '../../constants.ts';
import { angleOfChord, buildNeighbourIndex, NeighbourSearch, unitVector } from '../../sphere/neighbours.ts';
import type { ReportTable } from '../report-table.ts';
import { RowGroups } from '../row-groups.ts';
import { isUpperAir } from '../variables.ts';

const FASTEST_SHIP_KM_PER_HOUR = 50;
/** Ships give their position to a tenth of a degree. */
const POSITION_SLACK_KM = 16;
/** By how much station tables differ about one airport. */
const SAME_PLACE = { km: 2.5, heightM: 15 };
/** A name seen at more separate places than this is a placeholder, and links nothing. */
const MOST_PLACES_OF_A_NAME = 100;
/** Stands for an elevation that is missing or does not matter. */
const NO_HEIGHT_M = -1000;

/** Disjoint sets of the numbers below a count, each known by its smallest member. */
export class Partition {
  private readonly parents: number[] = [];

  constructor(count: number) {
    for (let member = 0; member < count; member++) this.parents.push(member);
  }

  find(member: number): number {
    const { parents } = this;
    let root = member;
    while (parents[root] !== root) root = parents[root] = parents[parents[root]];
    return root;
  }

  join(first: number, second: number): void {
    const [a, b] = [this.find(first), this.find(second)];
    this.parents[Math.max(a, b)] = Math.min(a, b);
  }
}

/** One spelling for the usual forms of a name: KBOS and bos, or WMO's 03772 as ISD, IGRA and WIGOS write it. */
export function plainName(name: string): string {
  const upper = name.trim().toUpperCase();
  if (/^K[A-Z\d]{3}$/.test(upper)) return upper.slice(1);
  const [, isd, prefixed] = /^(?:(\d{5})0-?\d{5}|(?:[A-Z]{2}M000|0-2000[01]-0-)(\d{5}))$/.exec(upper) ?? [];
  return (isd ?? prefixed ?? upper).replace(/^0+(?=\d+$)/, '');
}

/** A table's stations by their plain names. */
export class PlainNames {
  readonly names: string[];
  private readonly codes: Int32Array;
  private readonly station: Int32Array;

  constructor({ stationNames, station }: ReportTable) {
    const known = new Map<string, number>();
    this.codes = Int32Array.from(stationNames, (name) => {
      const plain = plainName(name);
      if (!known.has(plain)) known.set(plain, known.size);
      return known.get(plain) ?? 0;
    });
    this.names = [...known.keys()];
    this.station = station;
  }

  /** A row's place in `names`. */
  codeOf(row: number): number {
    return this.codes[this.station[row]];
  }
}

/** [row, x | y | z] on the unit sphere. */
export function pointsOf({ lonDeg, latDeg }: ReportTable, rows: Int32Array): Float64Array {
  const points = new Float64Array(3 * rows.length);
  rows.forEach((row, k) =>
    unitVector(lonDeg[row] * RADIANS_PER_DEGREE, latDeg[row] * RADIANS_PER_DEGREE, points, 3 * k),
  );
  return points;
}

interface TrackPoint {
  readonly lonDeg: number;
  readonly latDeg: number;
  readonly timeMs: number;
}

/** The distance between two points if a ship could have sailed it, and otherwise infinity. */
export function voyageKm(a: TrackPoint, b: TrackPoint): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIANS_PER_DEGREE) / 2) ** 2;
  const cosines = Math.cos(a.latDeg * RADIANS_PER_DEGREE) * Math.cos(b.latDeg * RADIANS_PER_DEGREE);
  const square = haversine(a.latDeg - b.latDeg) + cosines * haversine(a.lonDeg - b.lonDeg);
  const km = EARTH_RADIUS_KM * angleOfChord(2 * Math.sqrt(square));
  return km <= POSITION_SLACK_KM + (FASTEST_SHIP_KM_PER_HOUR * Math.abs(a.timeMs - b.timeMs)) / HOUR_MS ? km : Infinity;
}

/** Links each row of one name to the nearest track that a ship could have continued to it. */
function trackLinks({ timeMs, lonDeg, latDeg }: ReportTable, rows: Int32Array): [number, number][] {
  const trackEnds: (TrackPoint & { row: number })[] = [];
  const links: [number, number][] = [];
  for (const row of rows.sort((a, b) => timeMs[a] - timeMs[b])) {
    const here = { row, lonDeg: lonDeg[row], latDeg: latDeg[row], timeMs: timeMs[row] };
    let [track, nearestKm] = [trackEnds.length, Infinity];
    trackEnds.forEach((end, candidate) => {
      const km = voyageKm(end, here);
      if (km < nearestKm) [track, nearestKm] = [candidate, km];
    });
    if (track < trackEnds.length) links.push([trackEnds[track].row, row]);
    trackEnds[track] = here;
    if (trackEnds.length > MOST_PLACES_OF_A_NAME) return [];
  }
  return links;
}

/** A number for each square of 0.01°. */
export const squareOf = (lonDeg: number, latDeg: number): number =>
  (Math.round((lonDeg + 360) * 100) % 36_000) + 36_000 * Math.round((latDeg + 90) * 100);

/** Each place joins the first one near it that has joined no other, so that a dense network never chains into one. */
function joinPlaces(table: ReportTable, rows: Int32Array, sites: Partition): void {
  const { lonDeg, latDeg, elevationM, variable } = table;
  const heightOf = (row: number): number =>
    isUpperAir(variable[row]) || !(Math.abs(elevationM[row]) < 10_000) ? NO_HEIGHT_M : Math.round(elevationM[row]);
  const places = new RowGroups(rows, (row) => squareOf(lonDeg[row], latDeg[row]) + 1e9 * heightOf(row));
  const firsts = new Int32Array(places.count).map((_, place) => places.first(place));
  const points = pointsOf(table, firsts);
  const search = new NeighbourSearch(buildNeighbourIndex(points, 3));
  const taken = new Uint8Array(places.count);
  firsts.forEach((first, place) => {
    for (let at = places.start[place] + 1; at < places.start[place + 1]; at++) sites.join(first, places.rows[at]);
    if (taken[place]) return;
    const count = search.within(points.subarray(3 * place, 3 * place + 3), SAME_PLACE.km / EARTH_RADIUS_KM);
    for (let k = 0; k < count; k++) {
      const other = search.found[k];
      if (taken[other] || Math.abs(heightOf(firsts[other]) - heightOf(first)) > SAME_PLACE.heightM) continue;
      taken[other] = 1;
      sites.join(first, firsts[other]);
    }
  });
}

/** Rows are of one site if they share a place, or a name and a track. They must have positions. */
export function findSites(table: ReportTable, rows: Int32Array, names: PlainNames): Partition {
  const sites = new Partition(table.length);
  joinPlaces(table, rows, sites);
  for (const group of new RowGroups(rows, (row) => names.codeOf(row)).several()) {
    const site = sites.find(group[0]);
    if (!names.names[names.codeOf(group[0])] || group.every((row) => sites.find(row) === site)) continue;
    for (const [from, to] of trackLinks(table, group)) sites.join(from, to);
  }
  return sites;
}
