// JEDI's IODA files. Their names have gone from air_temperature@ObsValue through ObsValue/air_temperature to
// ObsValue/airTemperature.
import { InputError } from '../../errors.ts';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import { formatTime, parseTime } from '../../formats/time.ts';
import { simplifyName } from '../spelling.ts';
import { STATION_PRESSURE, VARIABLES } from '../variables.ts';
import { findMeasure, RELATIVE_HUMIDITY, scaled, type Measure } from './measures.ts';
import {
  conversionIn,
  metresOf,
  numbersIfAny,
  numbersOf,
  sizeOf,
  textsOf,
  timesOf,
  unitsOf,
} from './netcdf-columns.ts';
import type { Sighting } from '../report-table.ts';
import type { ReaderInput, ReaderOutput } from './reader.ts';
import { PRESSURE_QUANTITY } from '../variables/table.ts';

/** A sensor this near the ground belongs to a surface station. */
const HIGHEST_MAST_M = 20;

/** NCEP's types 180 to 199 are the mass reports of surface stations, and 280 to 299 their winds. */
const isSurfaceType = (type: number): boolean => type >= 180 && type < 300 && type % 100 >= 80;

function partsOf(name: string): { group: string; member: string } {
  const [first, second = ''] = name.split(/[@/]/);
  return name.includes('@') ? { group: second, member: first } : { group: first, member: second };
}

export const isIoda = ({ variables }: OpenDataset): boolean =>
  Object.keys(variables).some((name) => partsOf(name).group === 'ObsValue');

/** Finds a group's variable by any of several names, in either style. */
type Finder = (group: string, ...members: string[]) => string | undefined;

function finderOf({ variables }: OpenDataset): Finder {
  const keyOf = ({ group, member }: ReturnType<typeof partsOf>): string => `${group} ${simplifyName(member)}`;
  const names = new Map(Object.keys(variables).map((name) => [keyOf(partsOf(name)), name]));
  return (group, ...members) => members.map((member) => names.get(keyOf({ group, member }))).find(Boolean);
}

function timesIn(file: OpenDataset, find: Finder): Float64Array {
  const name = find('MetaData', 'dateTime');
  if (name) return timesOf(file, name, unitsOf(file, name) || 'seconds since 1970-01-01');
  // The oldest files count hours from an attribute such as 2018041500.
  const offsets = find('MetaData', 'time');
  const originMs = parseTime(String(Number(file.attributes.date_time)));
  if (offsets && !Number.isNaN(originMs)) return timesOf(file, offsets, `hours since ${formatTime(originMs)}`);
  throw new InputError(`${file.path}: it has no MetaData/dateTime. Write the file with its times.`);
}

function sightingsIn(file: OpenDataset, find: Finder): { sightings: Sighting[]; aboveGroundM: Float64Array } {
  const times = timesIn(file, find);
  const { length } = times;
  const [latDeg, lonDeg] = ['latitude', 'longitude'].map((member) => {
    const name = find('MetaData', member);
    if (!name) throw new InputError(`${file.path}: it has no MetaData/${member}. Write the file with its positions.`);
    return numbersOf(file, name, length);
  });
  const [groundM, heightM] = ['stationElevation', 'height'].map((member) => {
    const name = find('MetaData', member);
    return name && sizeOf(file, name) === length ? metresOf(file, name, length) : undefined;
  });
  const stationName = find('MetaData', 'stationIdentification', 'station_id', 'stationIdWMO', 'stationICAO');
  const stations = stationName ? textsOf(file, stationName) : [];
  const sightings = Array.from(times, (timeMs, row) => ({
    timeMs,
    station: stations[row] ?? '',
    latDeg: latDeg[row],
    lonDeg: lonDeg[row],
    elevationM: (groundM ?? heightM)?.[row] ?? NaN,
  }));
  return { sightings, aboveGroundM: times.map((_, row) => (heightM?.[row] ?? NaN) - (groundM?.[row] ?? NaN)) };
}

/** The unit of a variable that states none: SI, by IODA's convention. A relative humidity has to state its unit. */
function usualUnits(measure: Measure, member: string): string {
  if (simplifyName(member) === 'geopotential') return 'm2 s-2';
  if (measure.kind === 'converted') return measure === RELATIVE_HUMIDITY ? '' : measure.units;
  return (measure.kind === 'pressure' ? PRESSURE_QUANTITY : measure).ioda.units;
}

export function readIoda(file: OpenDataset, input: ReaderInput, output: ReaderOutput): string {
  const find = finderOf(file);
  const { sightings, aboveGroundM } = sightingsIn(file, find);
  // Only a file of surface reports has sea-level pressures. There the observed "pressure" is the station's.
  const isSurfaceFile = find('ObsValue', 'pressureReducedToMeanSeaLevel', 'seaLevelPressure', 'altimeterSetting');
  const observedPressure = find('ObsValue', 'pressure', 'air_pressure');
  const levelName = isSurfaceFile ? undefined : (find('MetaData', 'pressure', 'air_pressure') ?? observedPressure);
  const levelScale = levelName ? conversionIn(file, levelName, VARIABLES[STATION_PRESSURE], 'Pa').scale : 1;
  const levelsHpa = levelName ? numbersOf(file, levelName).map((level) => scaled(level, levelScale)) : undefined;
  const surfaceName = find('ObsValue', 'stationPressure', 'surface_pressure');
  const surfacePa = surfaceName ? numbersOf(file, surfaceName) : undefined;
  sightings.forEach(({ timeMs }, row) => {
    if (Number.isNaN(timeMs)) output.reject(`location ${row + 1}`, 'its time is missing. Fill it in.');
  });

  for (const name of Object.keys(file.variables)) {
    const { group, member } = partsOf(name);
    const values = group === 'ObsValue' && name !== levelName ? numbersIfAny(file, name) : undefined;
    if (!values) continue;
    const perLocation = values.length / sightings.length;
    const levels = levelsHpa?.length === values.length ? levelsHpa : undefined;
    if (perLocation !== 1 && !(levels && Number.isInteger(perLocation))) {
      output.passOver(member, values.filter((value) => !Number.isNaN(value)).length);
      continue;
    }
    const [errors, types] = ['ObsError', 'ObsType'].map((other) => {
      const otherName = find(other, member);
      return otherName && sizeOf(file, otherName) === values.length ? numbersIfAny(file, otherName) : undefined;
    });
    const measure = isSurfaceFile && name === observedPressure ? VARIABLES[STATION_PRESSURE] : findMeasure(member);
    const isPressure = measure?.kind === 'pressure';
    const conversion =
      measure && (isPressure || levels) && conversionIn(file, name, measure, usualUnits(measure, member));
    const asWritten = { name: member, units: unitsOf(file, name) };

    values.forEach((value, index) => {
      const row = Math.floor(index / perLocation);
      const sighting = sightings[row];
      if (Number.isNaN(value + sighting.timeMs)) return;
      const type = types?.[index] ?? NaN;
      const levelHpa = levels?.[index] ?? NaN;
      // A 2 m temperature comes with the station's pressure as its level.
      const isAtGround = Number.isNaN(aboveGroundM[row])
        ? Math.abs((surfacePa?.[index] ?? NaN) / 100 - levelHpa) < 0.01
        : Math.abs(aboveGroundM[row]) <= HIGHEST_MAST_M;
      const isSurface = type > 0 ? isSurfaceType(type) : isAtGround;
      const pressureHpa = isPressure || (measure && isSurface) ? NaN : levelHpa;
      const known = measure && conversion && (isPressure || pressureHpa > 0) ? conversion : undefined;
      const error = errors?.[index] ?? NaN;
      output.add(
        isPressure ? input.stations.fillGaps(sighting) : sighting,
        known && measure ? measure : asWritten,
        scaled(value, known?.scale, known?.offset),
        {
          pressureHpa,
          // GSI marks a report that it does not use with an error of 1e9.
          reportedError: error > 0 && error < 1e8 ? scaled(error, known?.scale) : NaN,
          reportType: type > 0 && type < 1000 ? type : 0,
        },
      );
    });
  }
  return 'JEDI IODA';
}
