// What the big archives' tables leave unsaid: the units of their columns, and which columns are only labels.
import { HPA_PER_INHG } from '../../../constants.ts';

export interface Dialect {
  readonly format: string;
  /** All names are as `simplifyName` leaves them. */
  recognises(names: ReadonlySet<string>): boolean;
  /** For pressures whose column names no unit. */
  readonly hpaPerValue: Readonly<Record<string, number>>;
  /** Columns that hold no measurement. */
  readonly labels: RegExp;
  /** Added to the name of a column, it names that of its quality codes. */
  readonly qualitySuffix?: string;
  /** Cells with several fields: the pattern that captures each pressure, in tenths of a hPa, and its quality code. */
  readonly groups?: Readonly<Record<string, readonly [column: string, pattern: RegExp]>>;
}

/** In all of them the elevation is in metres. */
export const DIALECTS: readonly Dialect[] = [
  {
    format: 'Aviation Weather Center CSV',
    recognises: (names) => names.has('rawtext') && names.has('observationtime'),
    hpaPerValue: {},
    labels: /^(rawtext|corrected|auto.*|.*(on|off)|nosignal|metartype|flightcategory)$/,
  },
  {
    format: 'NOAA ISD CSV',
    recognises: (names) => ['wnd', 'cig', 'tmp', 'slp', 'date'].every((name) => names.has(name)),
    hpaPerValue: {},
    labels: /^(source|name|callsign|qualitycontrol|rem|eqd)$/,
    groups: {
      station_pressure: ['ma1', /^\d{5},.,(\d{5}),(.?)/],
      altimeter_setting: ['ma1', /^(\d{5}),(.?)/],
      sea_level_pressure: ['slp', /^(\d{5}),(.?)/],
    },
  },
  {
    format: 'NOAA GHCNh',
    recognises: (names) =>
      names.has('stationname') && ['stationlevelpressure', 'temperaturequalitycode'].some((name) => names.has(name)),
    hpaPerValue: { stationlevelpressure: 1, sealevelpressure: 1, altimeter: 1 },
    qualitySuffix: 'qualitycode',
    labels: /(code|reporttype|stationid|stationname|remarks|^rem)$/,
  },
  {
    format: 'IEM ASOS',
    recognises: (names) =>
      names.has('station') &&
      [...names].some((name) => /^valid(?!time)/.test(name)) &&
      [...names].some((name) => /^(alti|mslp|tmp[cf]|dwp[cf]|relh|sknt|sped|drct|p01[im]|vsby|metar)$/.test(name)) &&
      !names.has('pressuremb'),
    hpaPerValue: { alti: HPA_PER_INHG, mslp: 1 },
    labels: /^(metar|stationname|peakwindtime)$/,
  },
];
