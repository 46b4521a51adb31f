/** What a row measures. Readers convert the supported variables to their units here and leave others as they are. */
export interface ReportVariable {
  readonly name: string;
  readonly units: string;
}

interface SupportedVariable extends ReportVariable {
  /** Other names, as `simplifyName` leaves them. */
  readonly synonyms: readonly string[];
  /** No instrument on Earth reads a value outside these. */
  readonly possible: readonly [number, number];
}

/** Every report table lists these first. Of one report's pressures, the earliest in this list is used. */
export const VARIABLES: readonly SupportedVariable[] = [
  {
    name: 'station_pressure',
    units: 'hPa',
    synonyms: ['stationlevelpressure', 'surfacepressure', 'surfaceairpressure', 'ps', 'psfc', 'qfe'],
    possible: [300, 1150],
  },
  {
    name: 'altimeter_setting',
    units: 'hPa',
    synonyms: ['altimeter', 'altim', 'alti', 'qnh'],
    possible: [800, 1150],
  },
  {
    name: 'sea_level_pressure',
    units: 'hPa',
    synonyms: ['meansealevelpressure', 'airpressureatmeansealevel', 'slp', 'mslp', 'msl', 'pmsl', 'psl', 'qff'],
    possible: [800, 1150],
  },
];

export const [STATION_PRESSURE, ALTIMETER_SETTING, SEA_LEVEL_PRESSURE] = VARIABLES.keys();

/** Drops case, blanks and punctuation, in which spellings of one name differ. */
export const simplifyName = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

const HPA_PER_UNIT: readonly (readonly [RegExp, number])[] = [
  [/^(hpa|hectopascals?|mb|mbars?|millibars?)$/, 1],
  [/^(pa|pascals?)$/, 0.01],
  [/^(kpa|kilopascals?)$/, 10],
  [/^(inhg|inch(es)?(hg|ofmercury))$/, 33.8639],
  [/^(mmhg|torr)$/, 1.333224],
];

/** Undefined for anything but a unit of pressure. */
export function hpaPerUnit(units: string): number | undefined {
  const name = simplifyName(units);
  return HPA_PER_UNIT.find(([pattern]) => pattern.test(name))?.[1];
}

/** The place in `VARIABLES` of a name in any of its spellings, or -1. */
export function findVariable(spelling: string): number {
  const simple = simplifyName(spelling);
  return VARIABLES.findIndex(({ name, synonyms }) => simplifyName(name) === simple || synonyms.includes(simple));
}
