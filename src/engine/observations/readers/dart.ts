// DART's observation sequences as text: obs_seq.out and obs_seq.final.
import { DAY_MS, RADIANS_PER_DEGREE } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { utcMs } from '../../formats/time.ts';
import {
  ALTIMETER_SETTING,
  SEA_LEVEL_PRESSURE,
  STATION_PRESSURE,
  UPPER_AIR_VARIABLES,
  VARIABLES,
} from '../variables.ts';
import { RowFault } from './faults.ts';
import { DEW_POINT, RELATIVE_HUMIDITY, scaled, type Measure } from './measures.ts';
import { readLines, type Reader, type ReaderOutput } from './reader.ts';

export const DART_EPOCH_MS = utcMs(1601, 1, 1);
export const DART_MISSING = -888888;
/** What the third coordinate is. */
export const VERTICAL = { surface: -1, pressure: 2, height: 3 } as const;

const SURFACE_TYPE = /SFC|SURFACE|METAR|MESONET|_\d+_METER/;
/** The measures at a pressure level, by the quantity in the name of a type. */
const UPPER_AIR_MEASURES = new Map<string, Measure>([
  ...UPPER_AIR_VARIABLES.map((variable) => [variable.dart.quantity, variable] as const),
  ['RELATIVE_HUMIDITY', RELATIVE_HUMIDITY],
  ['DEWPOINT', DEW_POINT],
]);
/** A type may open with a platform, as RADIOSONDE_TEMPERATURE does. POTENTIAL_TEMPERATURE is another quantity. */
const PLATFORM = /^(?!POTENTIAL|VIRTUAL|BRIGHTNESS)[A-Z\d]+_/;
/** Pressures are in Pa and altimeter settings in hPa by convention, but converters differ. None is near this. */
const LEAST_PA = 2000;
const MOST_LINES_IN_A_RECORD = 100_000;

interface Header {
  readonly types: ReadonlyMap<number, string>;
  /** The place of the observed value among a record's copies. */
  readonly copy: number;
  readonly records: number;
}

const numbersIn = (text = ''): number[] => text.split(/[\s,]+/).map((word) => Number(word.replace(/d/i, 'e') || NaN));

function readHeader(lines: readonly string[], path: string): Header {
  const count = (name: string): number => Number(new RegExp(`\\b${name}:\\s*(\\d+)`).exec(lines.join(' '))?.[1]);
  const counts = lines.findIndex((text) => text.startsWith('num_obs:'));
  if (counts < 0 || Number.isNaN(count('num_copies'))) {
    throw new InputError(`${path}: the header of the sequence lacks its counts. Write the file again.`);
  }
  const copies = lines.slice(counts + 1, counts + 1 + count('num_copies'));
  const copy = copies.length === 1 ? 0 : copies.findIndex((name) => /observation|^obs/i.test(name));
  if (copy < 0) {
    throw new InputError(`${path}: no copy in the sequence is called "observation". Use obs_seq.out or obs_seq.final.`);
  }
  const definitions = lines.slice(0, counts).flatMap((text) => {
    const [, code, name] = /^(\d+)\s+(\w+)$/.exec(text) ?? [];
    return name ? [[Number(code), name.toUpperCase()] as const] : [];
  });
  return { types: new Map(definitions), copy, records: count('num_obs') };
}

function measureOf(type: string, vertical: number): Measure | undefined {
  if (type.endsWith('ALTIMETER')) return VARIABLES[ALTIMETER_SETTING];
  if (type.endsWith('SEA_LEVEL_PRESSURE')) return VARIABLES[SEA_LEVEL_PRESSURE];
  if (SURFACE_TYPE.test(type)) return /(?<!VAPOR_)PRESSURE$/.test(type) ? VARIABLES[STATION_PRESSURE] : undefined;
  if (vertical !== VERTICAL.pressure) return undefined;
  return UPPER_AIR_MEASURES.get(type) ?? UPPER_AIR_MEASURES.get(type.replace(PLATFORM, ''));
}

/** What converts a value of the sequence to the unit of its measure. */
function scaleOf(measure: Measure | undefined, value: number): number {
  if (measure?.kind === 'pressure') return value < LEAST_PA ? 1 : 0.01;
  if (measure?.kind === 'upperAir') return 1 / measure.siPerUnit;
  return measure === RELATIVE_HUMIDITY ? 100 : 1;
}

/** The copies and flags, links, the location and the type, any lines of the type's own, the time and the variance. */
function readRecord(lines: readonly string[], { types, copy }: Header, output: ReaderOutput): void {
  const [location, kind] = [lines.findIndex((text) => /^loc3d$/i.test(text)), lines.indexOf('kind')];
  if (location < 0 && lines.some((text) => /^loc\w+$/.test(text))) {
    throw new RowFault('its location is not on a sphere. Only sequences with loc3d can be read.');
  }
  const [lon, lat, height, vertical] = numbersIn(lines.slice(location + 1, kind).join(' '));
  const [[given], [code], time, [variance, extra]] = [lines[copy], lines[kind + 1], ...lines.slice(-2)]
    .map(numbersIn)
    .concat([[], []]);
  const timeMs = DART_EPOCH_MS + time[1] * DAY_MS + time[0] * 1000;
  const isWhole =
    location > copy && kind > location && lines.length >= kind + 4 && time.length === 2 && extra === undefined;
  const isTime = time.every(Number.isInteger) && timeMs >= DART_EPOCH_MS && timeMs < utcMs(9999, 1, 1);
  if (!isWhole || !isTime || !Number.isFinite(lon + lat + vertical + code + variance + (given || 0))) {
    throw new RowFault('the observation is not whole. Write the file again.');
  }
  const type = types.get(code) ?? (code < 0 ? 'IDENTITY' : undefined);
  if (!type) throw new RowFault(`its type ${code} is not among those that the header defines. Write the file again.`);

  const measure = measureOf(type, vertical);
  const isPressure = measure?.kind === 'pressure';
  const value = given === DART_MISSING ? NaN : given;
  const scale = scaleOf(measure, value);
  const hasElevation = height !== DART_MISSING && (vertical === VERTICAL.surface || vertical === VERTICAL.height);
  const degrees = (radians: number): number => Math.round((radians / RADIANS_PER_DEGREE) * 1e6) / 1e6;
  output.add(
    { timeMs, station: '', latDeg: degrees(lat), lonDeg: degrees(lon), elevationM: hasElevation ? height : NaN },
    measure ?? { name: type, units: '' },
    scaled(value, scale),
    {
      pressureHpa: vertical === VERTICAL.pressure && !isPressure && height > 0 ? scaled(height, 0.01) : NaN,
      reportedError: variance > 0 ? scaled(Math.sqrt(variance), scale) : NaN,
    },
  );
}

/** A Fortran record of 12 bytes, with its length in either byte order before it. */
const isBinary = (bytes: Buffer): boolean => bytes.toString('latin1', 4, 16) === 'obs_sequence' && bytes[1] === 0;

export const dartReader: Reader = {
  recognises: ({ bytes, head }) => isBinary(bytes) || head.some((text) => text.trim() === 'obs_sequence'),
  read(input, output) {
    if (isBinary(input.bytes)) {
      throw new InputError(
        `${input.path}: this obs_seq is binary. Write it as text with DART's obs_sequence_tool and ` +
          'write_binary_obs_sequence = .false.',
      );
    }
    let header: Header | undefined;
    let [lines, start, records]: [string[], number, number] = [[], 0, 0];
    const close = (): void => {
      if (!header) return void (header = readHeader(lines, input.path));
      records++;
      try {
        readRecord(lines, header, output);
      } catch (error) {
        if (!(error instanceof RowFault)) throw error;
        output.reject(start, error.message);
      }
    };
    const checkCount = (): void => {
      if (records === header?.records) return;
      output.warn(`${input.path}: it has ${records} observations, not ${header?.records}. It may be cut short.`);
    };
    readLines(input, output, (text, line) => {
      const trimmed = text.trim();
      if (trimmed === 'obs_sequence' && header) {
        // Another file, joined on, numbers its types in its own way.
        close();
        checkCount();
        [header, lines, records] = [undefined, [], 0];
      } else if (/^OBS\s+\d+$/.test(trimmed)) {
        close();
        [lines, start] = [[], line];
      } else if (lines.length < MOST_LINES_IN_A_RECORD) lines.push(trimmed);
    });
    close();
    checkCount();
    return 'DART obs_seq';
  },
};
