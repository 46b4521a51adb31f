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

/**
 * Every report table lists these first. Of one report's pressures, the earliest in this list is used. The rest are
 * supported only in a row that has a level.
 */
export const VARIABLES: readonly SupportedVariable[] = [
  {
    name: 'station_pressure',
    units: 'hPa',
    synonyms: ['stationlevelpressure', 'surfacepressure', 'surfaceairpressure', 'ps', 'psfc', 'qfe', 'stnpres'],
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
    synonyms: [
      'meansealevelpressure',
      'airpressureatmeansealevel',
      'slp',
      'mslp',
      'msl',
      'pmsl',
      'psl',
      'qff',
      'sealevelpress',
      'pressurereducedtomeansealevel',
      'airpressureatsealevel',
    ],
    possible: [800, 1150],
  },
  {
    name: 'temperature',
    units: 'K',
    synonyms: ['airtemperature', 'drybulbtemperature', 'temp', 'tmp', 't', 'ta'],
    possible: [150, 340],
  },
  {
    name: 'u_component_of_wind',
    units: 'm/s',
    synonyms: ['eastwardwind', 'windeastward', 'zonalwind', 'uwindcomponent', 'uwind', 'uwnd', 'ugrd', 'u', 'ua'],
    possible: [-200, 200],
  },
  {
    name: 'v_component_of_wind',
    units: 'm/s',
    synonyms: [
      'northwardwind',
      'windnorthward',
      'meridionalwind',
      'vwindcomponent',
      'vwind',
      'vwnd',
      'vgrd',
      'v',
      'va',
    ],
    possible: [-200, 200],
  },
  {
    name: 'specific_humidity',
    units: 'kg/kg',
    synonyms: ['spfh', 'shum', 'hus', 'q'],
    possible: [0, 0.05],
  },
];

export const [STATION_PRESSURE, ALTIMETER_SETTING, SEA_LEVEL_PRESSURE, TEMPERATURE, U_WIND, V_WIND, SPECIFIC_HUMIDITY] =
  VARIABLES.keys();

/** Whether a variable's code is that of one of the three pressures. */
export const isPressure = (code: number): boolean => code >= 0 && code < TEMPERATURE;

/** Whether a variable's code is that of a temperature, wind or humidity at a level. */
export const isUpperAir = (code: number): boolean => code >= TEMPERATURE && code < VARIABLES.length;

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
