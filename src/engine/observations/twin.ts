// Reports for a twin experiment: a network like the real one, observing a truth run with known errors.
import { RandomStream } from '../compute/random.ts';
import { RADIANS_PER_DEGREE, STANDARD_PRESSURE_HPA } from '../constants.ts';
import { altimeterToStation } from './pressure.ts';
import { upperAirError } from './quality/report-errors.ts';
import { tableOf, type ReportTable } from './report-table.ts';
import type { TwinSettings } from './twin-settings.ts';
import {
  canObserve,
  isPressure,
  STATION_PRESSURE,
  UPPER_AIR_VARIABLES,
  upperAirVariable,
  VARIABLES,
} from './variables.ts';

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

/** Soundings are spread more evenly than barometers, as the real ones are by design. */
const SOUNDING_EVENNESS = 0.5;
const SOUNDING_LEVELS_HPA = [925, 850, 700, 500, 400, 300, 250, 200, 150, 100];
/** In units of the report's error. */
const GROSS_ERRORS = { least: 10, most: 20 };

const within = (x: number, [low, high]: number[]): boolean => x >= low && x <= high;
const hundredths = (x: number): number => Math.round(x * 100) / 100;

/** Draws points evenly over the sphere and keeps each with its region's density. Longitudes run from -180 to 180. */
export function twinNetwork(
  { stations, seed, kind = 'network' }: { stations: number; seed: number; kind?: 'network' | 'soundings' },
  ground: Ground,
): TwinStation[] {
  const random = new RandomStream({ seed, purpose: `twin ${kind}` });
  const network = new Map<string, TwinStation>();
  while (network.size < stations) {
    const lonDeg = hundredths(360 * random.uniform() - 180);
    const latDeg = hundredths(Math.asin(2 * random.uniform() - 1) / RADIANS_PER_DEGREE);
    const { heightM, land } = ground(lonDeg, latDeg);
    const box = DENSITIES.find((box) => box.land === land && within(lonDeg, box.lon) && within(latDeg, box.lat));
    if (random.uniform() > (box?.density ?? 0) ** (kind === 'soundings' ? SOUNDING_EVENNESS : 1)) continue;
    const name = `${kind === 'soundings' ? 'SONDE' : land ? 'LAND' : 'SEA'}${String(network.size + 1).padStart(5, '0')}`;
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

/** A row with no value yet for each variable that the twin's sondes measure, at the standard levels above each site. */
export function twinSoundings(
  sites: readonly TwinStation[],
  timesMs: readonly number[],
  levelFields: readonly string[],
): ReportTable {
  const observable = UPPER_AIR_VARIABLES.filter((variable) => canObserve(variable, levelFields));
  const ascent = (timeMs: number, { name, ...place }: TwinStation) =>
    SOUNDING_LEVELS_HPA.filter((hpa) => hpa < altimeterToStation(STANDARD_PRESSURE_HPA, place.elevationM)).flatMap(
      (pressureHpa) =>
        observable
          .filter(({ twin }) => twin && pressureHpa >= twin.topHpa)
          .map((variable) => ({ timeMs, station: name, ...place, pressureHpa, variable, value: NaN })),
    );
  return tableOf(timesMs.flatMap((timeMs) => sites.flatMap((site) => ascent(timeMs, site))));
}

type TwinErrors = Pick<TwinSettings, 'errorHpa' | 'grossErrorShare' | 'biasedStations' | 'biasHpa'>;

/**
 * Sets each row's value to its truth plus its errors, drawn for the window of the analysis at `timeMs`. Planted errors
 * have their own random numbers, so runs with and without them differ in nothing else.
 */
export function fillTwinReports(
  table: ReportTable,
  truthOf: (row: number) => number,
  { errorHpa, grossErrorShare, biasedStations, biasHpa, seed, timeMs }: TwinErrors & { seed: number; timeMs: number },
): void {
  const { variable, value, reportedError, station, pressureHpa } = table;
  const random = new RandomStream({ seed, purpose: 'twin report errors', timeMs });
  const planted = new RandomStream({ seed, purpose: 'twin gross errors', timeMs });
  for (let row = 0; row < table.length; row++) {
    const atGround = isPressure(variable[row]);
    const error = (reportedError[row] = atGround ? errorHpa : upperAirError(variable[row], pressureHpa[row]));
    value[row] = truthOf(row) + error * random.normal();
    // The table numbers the stations as the network does.
    if (atGround && station[row] < biasedStations) value[row] += biasHpa;
    if (planted.uniform() < grossErrorShare) {
      const size = GROSS_ERRORS.least + (GROSS_ERRORS.most - GROSS_ERRORS.least) * planted.uniform();
      value[row] += (planted.uniform() < 0.5 ? -size : size) * error;
    }
    const sonde = atGround ? null : upperAirVariable(variable[row]).twin;
    if (sonde) value[row] = Math.max(value[row], sonde.least);
  }
}
