// WMO BUFR: SYNOP, SHIP and other surface reports, and TEMP soundings. Keys are ecCodes' names for Table B's elements.
import { GRAVITY_M_PER_S2 } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { bufrMessages, isBufr, type Subset } from '../../formats/bufr.ts';
import { withScratchFile } from '../../formats/scratch-file.ts';
import { utcMs } from '../../formats/time.ts';
import { findMeasure, scaled } from './measures.ts';
import type { Sighting } from '../report-table.ts';
import { GEOPOTENTIAL_HEIGHT, TEMPERATURE, VARIABLES } from '../variables.ts';
import { addPressures, type Reader, type ReaderInput, type ReaderOutput } from './reader.ts';
import { addLevel, HEIGHT_WITHOUT_TEMPERATURES, type Level } from './upper-air.ts';

const [SOUNDINGS, TABLES] = [2, 11];
/** In the order that `addPressures` takes. The key `pressure` is a level, even in a SYNOP. */
const PRESSURES = ['nonCoordinatePressure', 'altimeterSettingQnh', 'pressureReducedToMeanSeaLevel'];
/** The barometer may stand well above the ground. */
const ELEVATIONS = ['heightOfBarometerAboveMeanSeaLevel', 'heightOfStation', 'heightOfStationGroundAboveMeanSeaLevel'];
const IDS = [
  'shipOrMobileLandStationIdentifier',
  'marineObservingPlatformIdentifier',
  'buoyOrPlatformIdentifier',
  'icaoLocationIndicator',
  'wigosLocalIdentifierCharacter',
  'shortStationName',
  'nationalStationNumber',
  'stationOrSiteName',
];
const LEVEL_KEYS = ['airTemperature', 'dewpointTemperature', 'relativeHumidity', 'mixingRatio', 'specificHumidity'];
const MEASURE_OF_KEY = new Map(
  [...LEVEL_KEYS, 'windDirection', 'windSpeed', 'u', 'v'].map((key) => [key, findMeasure(key)]),
);
const HEIGHT = VARIABLES[GEOPOTENTIAL_HEIGHT];
/** The old templates give a level's geopotential in m²/s², and the new ones its height. */
const METRES_PER_VALUE = new Map([
  ['nonCoordinateGeopotential', 1 / GRAVITY_M_PER_S2],
  ['nonCoordinateGeopotentialHeight', 1],
]);
/** Keys that say when, where and how, and are no measurement. */
const LABELS =
  /^(year|month|day|hour|minute|second|pressure|centre|subCentre|generatingApplication|depthBelow.*|actual.*)$|itude|^time|^heightOf(?!BaseOfCloud)|station(?!ary)|identifier|number|significance|replication|method|instrument|sensor|radiosonde|wigos|dataPresent|confidence|tracking|correction/i;
/** A level at the ground has the first bit of its flags set, of 7 or of 18. */
const [SURFACE_FLAG, EXTENDED_SURFACE_FLAG] = [1 << 6, 1 << 17];
/** Each costs several runs of the decoder to find. */
const MOST_LEADING_FAULTS = 20;

type Firsts = ReadonlyMap<string, number | string>;

const isGiven = (value: number | string | undefined): boolean => value === 0 || Boolean(value);
const firstNumber = (firsts: Firsts, ...keys: string[]): number =>
  Number(keys.map((key) => firsts.get(key)).find(isGiven));

function sightingOf(firsts: Firsts): Sighting {
  const number = (key: string): number => firstNumber(firsts, key);
  const wmo = 1000 * number('blockNumber') + number('stationNumber');
  return {
    timeMs: utcMs(
      number('year'),
      number('month'),
      number('day'),
      number('hour'),
      number('minute') || 0,
      number('second') || 0,
    ),
    station: wmo > 0 ? String(wmo).padStart(5, '0') : String(IDS.map((key) => firsts.get(key)).find(isGiven) ?? ''),
    latDeg: number('latitude'),
    lonDeg: number('longitude'),
    elevationM: firstNumber(firsts, ...ELEVATIONS),
  };
}

interface SoundingLevel {
  readonly hpa: number;
  readonly values: Level;
  isSurface: boolean;
  northDeg: number;
  eastDeg: number;
}

/** Each pressure opens a level. The old templates flag it after the pressure, and the new ones before. */
function levelsOf(subset: Subset, passOver: (key: string) => void): SoundingLevel[] {
  const levels: SoundingLevel[] = [];
  let nextIsSurface = false;
  for (const [key, given] of subset) {
    const [value, level, measure] = [Number(given), levels.at(-1), MEASURE_OF_KEY.get(key)];
    const metresPerValue = METRES_PER_VALUE.get(key);
    if (key === 'pressure') {
      levels.push({ hpa: value / 100, values: new Map(), isSurface: nextIsSurface, northDeg: 0, eastDeg: 0 });
      nextIsSurface = false;
    } else if (key === 'extendedVerticalSoundingSignificance') nextIsSurface = (value & EXTENDED_SURFACE_FLAG) > 0;
    else if (level && key === 'verticalSoundingSignificance') level.isSurface ||= (value & SURFACE_FLAG) > 0;
    else if (level && key === 'latitudeDisplacement') level.northDeg = value || 0;
    else if (level && key === 'longitudeDisplacement') level.eastDeg = value || 0;
    else if (level && measure && !level.values.has(measure)) level.values.set(measure, value);
    else if (level && metresPerValue && isGiven(given) && !level.values.has(HEIGHT))
      level.values.set(HEIGHT, scaled(value, metresPerValue));
    else if (isGiven(given)) passOver(key);
  }
  return levels;
}

function addSounding(levels: readonly SoundingLevel[], launch: Sighting, output: ReaderOutput): void {
  addPressures(output, launch, levels.find(({ isSurface, hpa }) => isSurface && hpa > 0)?.hpa ?? NaN);
  const hasTemperatures = levels.some(({ values }) => Number.isFinite(values.get(VARIABLES[TEMPERATURE])));
  for (const { hpa, values, isSurface, northDeg, eastDeg } of levels) {
    // The height of the surface level is the station's elevation, which its pressure is compared at already.
    if (isSurface) values.delete(HEIGHT);
    if (!hasTemperatures && values.delete(HEIGHT)) output.passOver(HEIGHT_WITHOUT_TEMPERATURES);
    const lonDeg = scaled(launch.lonDeg, 1, eastDeg);
    const drifted = {
      ...launch,
      latDeg: scaled(launch.latDeg, 1, northDeg),
      lonDeg: lonDeg < -180 ? lonDeg + 360 : lonDeg,
    };
    addLevel(output, drifted, hpa, values);
  }
}

function readBufr(input: ReaderInput, output: ReaderOutput, scratch: string): string {
  const counts = new Map<string, number>();
  const passOver = (key: string): void => void counts.set(key, 1 + (counts.get(key) ?? 0));
  let [decoded, faults] = [0, 0];
  for (const { number, category, subsets, fault } of bufrMessages(input.bytes, scratch, input.path)) {
    if (category === TABLES) {
      throw new InputError(`${input.path}: it brings its own tables, as NCEP's PREPBUFR does. Convert it to IODA.`);
    }
    if (fault) {
      const reason = `it cannot be decoded (${fault}). Download the file again, or install the ecCodes tables of its centre.`;
      if (!decoded && ++faults > MOST_LEADING_FAULTS)
        throw new InputError(`${input.path}, message ${number}: ${reason}`);
      output.reject(`message ${number}`, reason);
    } else decoded++;
    for (const [index, subset] of subsets.entries()) {
      const firsts: Firsts = new Map(subset.toReversed());
      const given = sightingOf(firsts);
      if (Number.isNaN(given.timeMs)) {
        output.reject(`message ${number}, subset ${index + 1}`, 'it gives no valid time. Ask its producer.');
      } else if (!output.wants(given.timeMs)) continue;
      else if (category === SOUNDINGS) addSounding(levelsOf(subset, passOver), input.stations.fillGaps(given), output);
      else {
        // Only at the surface (0 and 1) is a measured pressure a station's.
        const used = category <= 1 ? PRESSURES : [];
        const pressuresHpa = used.map((key) => firstNumber(firsts, key) / 100);
        if (pressuresHpa.some(Boolean)) addPressures(output, input.stations.fillGaps(given), ...pressuresHpa);
        for (const [key, value] of subset) if (isGiven(value) && !used.includes(key)) passOver(key);
      }
    }
  }
  for (const [key, count] of counts) if (!LABELS.test(key)) output.passOver(key, count);
  return 'WMO BUFR';
}

export const bufrReader: Reader = {
  recognises: ({ bytes }) => isBufr(bytes),
  read: (input, output) => withScratchFile((scratch) => readBufr(input, output, scratch)),
};
