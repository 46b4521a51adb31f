// Reports for a twin experiment: a network like the real one, observing a truth run with known errors.
import { RandomStream } from '../compute/random.ts';
import { RADIANS_PER_DEGREE } from '../sphere/grid.ts';
import { tableOf, type ReportTable } from './report-table.ts';
import { STATION_PRESSURE, VARIABLES } from './variables.ts';

export interface TwinStation {
  readonly name: string;
  readonly lonDeg: number;
  readonly latDeg: number;
  readonly elevationM: number;
}

type Ground = (lonDeg: number, latDeg: number) => { heightM: number; land: boolean };

/** Stations per unit area, relative to Europe's. The first box that holds a point counts. */
const DENSITIES = [
  { region: 'Europe', land: true, lon: [-11, 40], lat: [36, 66], density: 1 },
  { region: 'North America', land: true, lon: [-128, -60], lat: [25, 55], density: 0.7 },
  { region: 'East Asia', land: true, lon: [100, 146], lat: [20, 46], density: 0.7 },
  { region: 'northern land', land: true, lon: [-180, 180], lat: [23, 72], density: 0.2 },
  { region: 'tropical and southern land', land: true, lon: [-180, 180], lat: [-56, 23], density: 0.1 },
  { region: 'polar land', land: true, lon: [-180, 180], lat: [-90, 90], density: 0.04 },
  { region: 'northern shipping lanes', land: false, lon: [-180, 180], lat: [20, 65], density: 0.08 },
  { region: 'Southern Ocean buoys', land: false, lon: [-180, 180], lat: [-68, -30], density: 0.04 },
  { region: 'other seas', land: false, lon: [-180, 180], lat: [-90, 90], density: 0.025 },
];

const within = (x: number, [low, high]: number[]): boolean => x >= low && x <= high;
const hundredths = (x: number): number => Math.round(x * 100) / 100;

/** Draws points evenly over the sphere and keeps each with its region's density. Longitudes run from -180 to 180. */
export function twinNetwork({ stations, seed }: { stations: number; seed: number }, ground: Ground): TwinStation[] {
  const random = new RandomStream({ seed, purpose: 'twin network' });
  const network = new Map<string, TwinStation>();
  while (network.size < stations) {
    const lonDeg = hundredths(360 * random.uniform() - 180);
    const latDeg = hundredths(Math.asin(2 * random.uniform() - 1) / RADIANS_PER_DEGREE);
    const { heightM, land } = ground(lonDeg, latDeg);
    const box = DENSITIES.find((box) => box.land === land && within(lonDeg, box.lon) && within(latDeg, box.lat));
    if (random.uniform() > (box?.density ?? 0)) continue;
    const name = `${land ? 'LAND' : 'SEA'}${String(network.size + 1).padStart(5, '0')}`;
    const place = `${lonDeg} ${latDeg}`;
    if (!network.has(place)) network.set(place, { name, lonDeg, latDeg, elevationM: land ? Math.round(heightM) : 0 });
  }
  return [...network.values()];
}

/** A station pressure from every station at every time, with no value yet. `probesOf` says where to look. */
export function twinReports(network: readonly TwinStation[], timesMs: readonly number[]): ReportTable {
  const variable = VARIABLES[STATION_PRESSURE];
  return tableOf(
    timesMs.flatMap((timeMs) =>
      network.map(({ name, ...place }) => ({ timeMs, station: name, ...place, variable, value: NaN })),
    ),
  );
}

/** Sets each row's value to its truth plus a Gaussian error, drawn for the window of the analysis at `timeMs`. */
export function fillTwinReports(
  table: ReportTable,
  truthHpa: ArrayLike<number>,
  { errorHpa, seed, timeMs }: { errorHpa: number; seed: number; timeMs: number },
): void {
  const random = new RandomStream({ seed, purpose: 'twin report errors', timeMs });
  for (let row = 0; row < table.length; row++) table.value[row] = truthHpa[row] + errorHpa * random.normal();
  table.reportedError.fill(errorHpa);
}
