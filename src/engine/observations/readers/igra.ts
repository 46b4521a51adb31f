// Soundings from NOAA's Integrated Global Radiosonde Archive, version 2. Flags touch the numbers, so all go by column.
import { ZERO_CELSIUS_K } from '../../constants.ts';
import { utcMs } from '../../formats/time.ts';
import type { Sighting } from '../report-table.ts';
import { GEOPOTENTIAL_HEIGHT, TEMPERATURE, VARIABLES } from '../variables.ts';
import { RowFault } from './faults.ts';
import { DEPRESSION, RELATIVE_HUMIDITY, scaled, WIND_DIRECTION, WIND_SPEED } from './measures.ts';
import { addPressures, readLines, type Reader, type ReaderInput, type ReaderOutput } from './reader.ts';
import { addLevel, HEIGHT_WITHOUT_TEMPERATURES } from './upper-air.ts';

/** Id, date, nominal hour, release time, number of levels, two sources, and the position in 1/10000 degree. */
const HEADER =
  /^#([\w-]{11}) (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d)(\d\d) ([ \d]{4}) .{8} .{8} ([ \d-]{7}) ([ \d-]{8})\s*$/;
/** Two digits for the type, elapsed time, Pa, m, temperature, humidity, depression, direction and speed. */
const LEVEL =
  /^[1-3]([0-2]) [ \d-]{5} ([ \d-]{6})[ AB]([ \d-]{5})[ AB]([ \d-]{5})[ AB]([ \d-]{5}) ([ \d-]{5}) ([ \d-]{5}) ([ \d-]{5})\s*$/;
const SURFACE = '1';
const UNKNOWN = 99;

/** -9999 is missing, and -8888 removed by the archive's checks. */
function numberIn(field: string): number {
  const number = Number(field.trim() || NaN);
  if (Number.isNaN(number)) throw new RowFault('a column holds no number. Download the file again.');
  return number === -9999 || number === -8888 ? NaN : number;
}

interface Sounding {
  sighting: Sighting;
  readonly line: number;
  readonly levels: number;
  seen: number;
  hasTemperatures: boolean;
  /** The heights that wait for the sounding's first temperature. */
  readonly heights: { hpa: number; heightM: number }[];
}

function readHeader(text: string, line: number): Sounding {
  const [, station, ...fields] = HEADER.exec(text) ?? [];
  const [year, month, day, hour, releaseHour, releaseMinute, levels, lat, lon] = fields.map(Number);
  const timeMs =
    hour === UNKNOWN
      ? utcMs(year, month, day, releaseHour, releaseMinute === UNKNOWN ? 0 : releaseMinute)
      : utcMs(year, month, day, hour);
  if (!station || Number.isNaN(timeMs)) {
    throw new RowFault("the sounding's header is damaged or gives no hour. Correct it, or remove the sounding.");
  }
  return {
    sighting: { timeMs, station, latDeg: lat / 1e4, lonDeg: lon / 1e4, elevationM: NaN },
    line,
    levels,
    seen: 0,
    hasTemperatures: false,
    heights: [],
  };
}

function readLevel(text: string, sounding: Sounding, { stations }: ReaderInput, output: ReaderOutput): void {
  const [, type, ...fields] = LEVEL.exec(text) ?? [];
  if (!type) throw new RowFault("the level is not in IGRA's columns. Download the file again.");
  const [pa, heightM, temperature, humidity, depression, direction, speed] = fields.map(numberIn);
  if (type === SURFACE && !Number.isNaN(heightM)) sounding.sighting = { ...sounding.sighting, elevationM: heightM };
  else if (!Number.isNaN(heightM)) sounding.heights.push({ hpa: pa / 100, heightM });
  if (type === SURFACE && pa > 0)
    addPressures(output, (sounding.sighting = stations.locate(sounding.sighting)), pa / 100);
  const level = new Map([
    [VARIABLES[TEMPERATURE], scaled(temperature, 0.1, ZERO_CELSIUS_K)],
    // The two say the same, and a sounding has the one or both.
    Number.isNaN(depression) ? [RELATIVE_HUMIDITY, humidity / 10] : [DEPRESSION, depression / 10],
    [WIND_DIRECTION, direction],
    [WIND_SPEED, speed / 10],
  ]);
  addLevel(output, sounding.sighting, pa / 100, level);
  sounding.hasTemperatures ||= !Number.isNaN(temperature);
  if (!sounding.hasTemperatures) return;
  for (const waiting of sounding.heights.splice(0))
    addLevel(output, sounding.sighting, waiting.hpa, new Map([[VARIABLES[GEOPOTENTIAL_HEIGHT], waiting.heightM]]));
}

export const igraReader: Reader = {
  recognises: ({ head }) => head.some((text) => HEADER.test(text)),
  read(input, output) {
    let sounding: Sounding | undefined;
    let hasWarned = false;
    const close = (): void => {
      if (sounding && sounding.seen !== sounding.levels && !hasWarned) {
        const { line, seen, levels } = sounding;
        output.warn(
          `${input.path}, line ${line}: the sounding has ${seen} levels, not ${levels}. The file may be damaged.`,
        );
        hasWarned = true;
      }
      output.passOver(HEIGHT_WITHOUT_TEMPERATURES, sounding?.heights.length ?? 0);
      sounding = undefined;
    };
    readLines(input, output, (text, line) => {
      // A level beyond those declared belongs to a sounding whose header is lost.
      if (text[0] === '#' || (sounding && sounding.seen >= sounding.levels)) close();
      if (text[0] === '#') return void (sounding = readHeader(text, line));
      if (!sounding) throw new RowFault('the line belongs to no sounding. Check the header above it.');
      if (/^\d/.test(text)) sounding.seen++;
      if (output.wants(sounding.sighting.timeMs)) readLevel(text, sounding, input, output);
    });
    close();
    return 'IGRA2 soundings';
  },
};
