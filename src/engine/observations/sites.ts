// Which rows come from one barometer. Names alone do not say: a site can have several (BOS, KBOS), and unrelated
// platforms can share one (SHIP). Nor do positions, since ships move.
import { HOUR_MS } from '../formats/time.ts';
import { RADIANS_PER_DEGREE } from '../sphere/grid.ts';
import { groupRows, type ReportTable } from './report-table.ts';

const KM_PER_DEGREE = 111.2;
const FASTEST_SHIP_KM_PER_HOUR = 50;
/** Ships give their position to a tenth of a degree. */
const POSITION_SLACK_KM = 16;
/** A name seen at more separate places than this is a placeholder, and links nothing. */
const MOST_PLACES_OF_A_NAME = 100;

/** Disjoint sets of numbers, each known by its smallest member. */
export class Partition {
  private readonly parents = new Map<number, number>();

  find(member: number): number {
    let root = member;
    for (let parent; (parent = this.parents.get(root)) !== undefined;) root = parent;
    if (root !== member) this.parents.set(member, root);
    return root;
  }

  join(first: number, second: number): void {
    const [a, b] = [this.find(first), this.find(second)];
    if (a !== b) this.parents.set(Math.max(a, b), Math.min(a, b));
  }
}

/** By the haversine formula. */
function distanceKm({ lonDeg, latDeg }: ReportTable, a: number, b: number): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIANS_PER_DEGREE) / 2) ** 2;
  const cosines = Math.cos(latDeg[a] * RADIANS_PER_DEGREE) * Math.cos(latDeg[b] * RADIANS_PER_DEGREE);
  const square = haversine(latDeg[a] - latDeg[b]) + cosines * haversine(lonDeg[a] - lonDeg[b]);
  return (2 * Math.asin(Math.sqrt(Math.min(square, 1))) * KM_PER_DEGREE) / RADIANS_PER_DEGREE;
}

/** Links each row of one name to the nearest track that a ship could have continued to it. */
function trackLinks(table: ReportTable, rows: number[]): [number, number][] {
  const { timeMs } = table;
  const trackEnds: number[] = [];
  const links: [number, number][] = [];
  for (const row of rows.toSorted((a, b) => timeMs[a] - timeMs[b])) {
    let [track, nearestKm] = [trackEnds.length, Infinity];
    trackEnds.forEach((end, candidate) => {
      const km = distanceKm(table, end, row);
      const reachKm = POSITION_SLACK_KM + (FASTEST_SHIP_KM_PER_HOUR * (timeMs[row] - timeMs[end])) / HOUR_MS;
      if (km <= reachKm && km < nearestKm) [track, nearestKm] = [candidate, km];
    });
    if (track < trackEnds.length) links.push([trackEnds[track], row]);
    trackEnds[track] = row;
    if (trackEnds.length > MOST_PLACES_OF_A_NAME) return [];
  }
  return links;
}

/** Rows are of one site if they share a place (to 0.01° and 1 m), or a name and a track. They must have positions. */
export function findSites(table: ReportTable, rows: Int32Array): Partition {
  const { lonDeg, latDeg, elevationM, station, stationNames } = table;
  const sites = new Partition();
  const placeOf = (row: number): string =>
    `${Math.round((lonDeg[row] + 360) * 100) % 36_000} ${Math.round(latDeg[row] * 100)} ${Math.round(elevationM[row])}`;
  for (const group of groupRows(rows, placeOf).values()) for (const row of group) sites.join(group[0], row);
  for (const [code, group] of groupRows(rows, (row) => station[row])) {
    if (stationNames[code]) for (const [from, to] of trackLinks(table, group)) sites.join(from, to);
  }
  return sites;
}
