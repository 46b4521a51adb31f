// NOAA's Integrated Surface Database, in full and as ISD-Lite. Pressures are in tenths of a hPa.
import { InputError } from '../../errors.ts';
import { utcMs } from '../../formats/time.ts';
import { remedyBy } from './settings.ts';
import { RowFault } from './faults.ts';
import { addPressures, MARKED_ERRONEOUS, readLines, type Reader, type ReaderInput } from './reader.ts';

/** The control section: length, Air Force and WBAN ids, time, source, position, type of report and elevation. */
const CONTROL = /^\d{4}(\w{6})(\d{5})(\d{4})(\d\d)(\d\d)(\d\d)(\d\d).([+-]\d{5})([+-]\d{6})(.{5})([+-]\d{4})/;
const MANDATORY_LENGTH = 105;
/** The other mandatory values, by their first and last column. All nines are missing. */
const OTHERS = [
  ['wind_10m', 66, 69],
  ['ceiling', 71, 75],
  ['visibility', 79, 84],
  ['temperature_2m', 89, 92],
  ['dew_point_2m', 95, 98],
] as const;

function checked(timeMs: number): number {
  if (Number.isNaN(timeMs))
    throw new RowFault('there is no such date and time. Correct it, or download the file again.');
  return timeMs;
}

const unlessNines = (digits: string | undefined): number => (/^\+?9+$/.test(digits ?? '') ? NaN : Number(digits));

/** Of ISD's quality codes, which GHCNh keeps. A value that is only suspect (2 and 6) is left to quality control. */
export const isErroneous = (code: string | undefined): boolean => code === '3' || code === '7';

export const isdReader: Reader = {
  recognises: ({ head }) => head.some((text) => CONTROL.test(text)),
  read(input, output) {
    readLines(input, output, (text) => {
      const control = CONTROL.exec(text);
      const seaLevel = text.slice(99, MANDATORY_LENGTH);
      if (!control || !/^\d{5}.$/.test(seaLevel)) {
        throw new RowFault('this is not a whole ISD record. Download the file again.');
      }
      const [, airForce, wban, year, month, day, hour, minute, lat, lon, type, elevation] = control;
      const timeMs = checked(utcMs(Number(year), Number(month), Number(day), Number(hour), Number(minute)));
      if (!output.wants(timeMs)) return;
      if (/^SO[DM]/.test(type)) return output.passOver('daily_or_monthly_summary');
      // Remarks are free text, and element quality data repeat the names of groups.
      const [additional] = text.slice(MANDATORY_LENGTH).split(/REM[A-Z]{3}\d{3}|EQD[A-Z]\d\d|QNN[A-Y]/, 1);
      const [, altimeter, station] = /MA1(\d{5}.)(\d{5}.)/.exec(additional) ?? [];
      const sighting = input.stations.fillGaps({
        timeMs,
        station: `${airForce}-${wban}`,
        latDeg: unlessNines(lat) / 1000,
        lonDeg: unlessNines(lon) / 1000,
        elevationM: unlessNines(elevation),
      });
      // Each is five digits and a quality code.
      const pressuresHpa = [station, altimeter, seaLevel].map((field) => {
        const hpa = unlessNines(field?.slice(0, 5)) / 10;
        if (Number.isNaN(hpa) || !isErroneous(field[5])) return hpa;
        output.passOver(MARKED_ERRONEOUS);
        return NaN;
      });
      addPressures(output, sighting, ...pressuresHpa);
      for (const [name, first, last] of OTHERS)
        if (unlessNines(text.slice(first - 1, last)) >= 0) output.passOver(name);
    });
    return 'NOAA ISD';
  },
};

const LITE_ROW = /^\s*(?:1[789]|20)\d\d(?:\s+\d\d?){3}(?:\s+-?\d{1,5}){8}\s*$/;
const LITE_MISSING = -9999;
const LITE_SEA_LEVEL = 2;
const LITE_COLUMNS = [
  'temperature_2m',
  'dew_point_2m',
  'sea_level_pressure',
  'wind_direction_10m',
  'wind_speed_10m',
  'clouds',
  'precipitation_1h',
  'precipitation_6h',
];

/** Only the file's name says which station it is, as in 071470-99999-2014.gz. */
function liteStation({ names, stations, path }: ReaderInput): string {
  const named = names.map((name) => /(?<![A-Z\d])[A-Z\d]\d{5}-\d{5}(?!\d)/.exec(name)?.[0]).find(Boolean);
  const station = named && stations.has(named) ? named : (stations.onlyStation ?? named);
  if (station) return station;
  throw new InputError(
    `${path}: ISD-Lite does not say which station it is of. Keep NOAA's name for the file, such as 071470-99999-2014, ` +
      `or ${remedyBy('stations', 'a table of that one station')}.`,
  );
}

export const isdLiteReader: Reader = {
  recognises: ({ head }) => head.some((text) => LITE_ROW.test(text)),
  read(input, output) {
    const station = liteStation(input);
    const place = input.stations.locate({ timeMs: NaN, station, latDeg: NaN, lonDeg: NaN, elevationM: NaN });
    readLines(input, output, (text) => {
      if (!LITE_ROW.test(text))
        throw new RowFault('this is not the twelve whole numbers of ISD-Lite. Correct the line.');
      const [year, month, day, hour, ...values] = text.trim().split(/\s+/).map(Number);
      const timeMs = checked(utcMs(year, month, day, hour));
      if (!output.wants(timeMs)) return;
      values.forEach((value, index) => {
        if (value === LITE_MISSING) return;
        if (index === LITE_SEA_LEVEL) addPressures(output, { ...place, timeMs }, NaN, NaN, value / 10);
        else output.passOver(LITE_COLUMNS[index]);
      });
    });
    return 'NOAA ISD-Lite';
  },
};
