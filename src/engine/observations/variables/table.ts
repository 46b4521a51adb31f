// The variables that Windlass can assimilate, one entry each and in any order. entry.ts explains the fields.
// The console loads this table too, so neither it nor what it imports may use Node or a package.
//
// The possible ranges and the upper-air errors are Windlass's own. The errors mostly stand for what a coarse model
// cannot represent, which is largest in the boundary layer and near the jet.
import { groundTemperatureK } from '../pressure.ts';
import type { ObservedVariable, Quantity } from './entry.ts';
import { heldConstant, hydrostaticHeight, interpolated } from './level-operators.ts';
import {
  GEOPOTENTIAL_HEIGHT_UNITS,
  MASS_FRACTION_UNITS,
  PRESSURE_UNITS,
  SPEED_UNITS,
  TEMPERATURE_UNITS,
} from './units.ts';

/** Formats round to a tenth of a hPa, K or m/s, so a copy may differ by half of that. */
const ROUNDED_TO_TENTHS = 0.051;
const WHOLE_ASCENT = { topHpa: 0, least: -Infinity };

/** The quantity of every variable of the kind "pressure". */
export const PRESSURE_QUANTITY = {
  name: 'pressure',
  units: 'hPa',
  shown: { label: 'Station pressure', units: 'hPa', factor: 1 },
  sourceError: { key: 'errorHpa', description: 'Standard deviation of the error of pressures that give none.' },
  siPerUnit: 100,
  dart: { platform: 'LAND_SFC', quantity: 'PRESSURE' },
  ioda: { name: 'stationPressure', units: 'Pa' },
} as const satisfies Quantity;

const BAROMETER = {
  kind: 'pressure',
  units: PRESSURE_QUANTITY.units,
  unitFamily: PRESSURE_UNITS,
  copyTolerance: ROUNDED_TO_TENTHS,
} as const;

const WIND_COMPONENT = {
  kind: 'upperAir',
  units: 'm/s',
  unitFamily: SPEED_UNITS,
  possible: [-200, 200],
  copyTolerance: ROUNDED_TO_TENTHS,
  defaultErrors: { 1000: 1.8, 850: 1.8, 700: 1.9, 500: 2.3, 300: 3, 200: 3, 100: 2.5, 50: 2.5, 10: 3 },
  sourceError: {
    key: 'windErrorMPerS',
    description: 'Error of each component of winds that give none. By default it depends on the level.',
  },
  twin: WHOLE_ASCENT,
  siPerUnit: 1,
} as const;

export const VARIABLE_TABLE = [
  {
    ...BAROMETER,
    code: 0,
    name: 'station_pressure',
    synonyms: ['stationlevelpressure', 'surfacepressure', 'surfaceairpressure', 'ps', 'psfc', 'qfe', 'stnpres'],
    possible: [300, 1150],
    reduction: 'none',
    preference: 1,
    defaultErrorKey: 'stationPressureErrorHpa',
  },
  {
    ...BAROMETER,
    code: 1,
    name: 'altimeter_setting',
    synonyms: ['altimeter', 'altim', 'alti', 'qnh'],
    possible: [800, 1150],
    reduction: 'standard',
    preference: 2,
    defaultErrorKey: 'altimeterErrorHpa',
  },
  {
    ...BAROMETER,
    code: 2,
    name: 'sea_level_pressure',
    synonyms: [
      ...['meansealevelpressure', 'airpressureatmeansealevel', 'slp', 'mslp', 'msl', 'pmsl', 'psl', 'qff'],
      ...['sealevelpress', 'pressurereducedtomeansealevel', 'airpressureatsealevel'],
    ],
    possible: [800, 1150],
    reduction: 'own',
    preference: 3,
    defaultErrorKey: 'seaLevelErrorHpa',
  },
  {
    kind: 'upperAir',
    code: 3,
    name: 'temperature',
    synonyms: ['airtemperature', 'drybulbtemperature', 'temp', 'tmp', 't', 'ta'],
    units: 'K',
    unitFamily: TEMPERATURE_UNITS,
    possible: [150, 340],
    copyTolerance: ROUNDED_TO_TENTHS,
    defaultErrors: { 1000: 1.5, 850: 1.2, 700: 1, 500: 0.9, 300: 1, 200: 1.2, 100: 1.3, 50: 1.5, 10: 2 },
    sourceError: {
      key: 'temperatureErrorK',
      description: 'Error of upper-air temperatures that give none. By default it depends on the level.',
    },
    operator: interpolated('temperature', groundTemperatureK),
    balancedAs: 'temperature',
    twin: WHOLE_ASCENT,
    shown: { label: 'Temperature', units: 'K', factor: 1 },
    siPerUnit: 1,
    dart: { platform: 'RADIOSONDE', quantity: 'TEMPERATURE' },
    ioda: { name: 'airTemperature', units: 'K' },
  },
  {
    ...WIND_COMPONENT,
    code: 4,
    name: 'u_component_of_wind',
    synonyms: ['eastwardwind', 'windeastward', 'zonalwind', 'uwindcomponent', 'uwind', 'uwnd', 'ugrd', 'u', 'ua'],
    operator: interpolated('u_component_of_wind', heldConstant),
    balancedAs: 'u_component_of_wind',
    shown: { label: 'Eastward wind', units: 'm/s', factor: 1 },
    dart: { platform: 'RADIOSONDE', quantity: 'U_WIND_COMPONENT' },
    ioda: { name: 'windEastward', units: 'm s-1' },
  },
  {
    ...WIND_COMPONENT,
    code: 5,
    name: 'v_component_of_wind',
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
    operator: interpolated('v_component_of_wind', heldConstant),
    balancedAs: 'v_component_of_wind',
    shown: { label: 'Northward wind', units: 'm/s', factor: 1 },
    dart: { platform: 'RADIOSONDE', quantity: 'V_WIND_COMPONENT' },
    ioda: { name: 'windNorthward', units: 'm s-1' },
  },
  {
    kind: 'upperAir',
    code: 6,
    name: 'specific_humidity',
    synonyms: ['spfh', 'shum', 'hus', 'q'],
    units: 'kg/kg',
    unitFamily: MASS_FRACTION_UNITS,
    possible: [0, 0.05],
    copyTolerance: 0,
    defaultErrors: { 1000: 1.6e-3, 850: 1.6e-3, 700: 1.2e-3, 500: 6e-4, 300: 1.5e-4, 200: 3e-5, 100: 5e-6 },
    sourceError: {
      key: 'humidityErrorKgPerKg',
      description: 'Error of specific humidities that give none. By default it depends on the level.',
    },
    operator: interpolated('specific_humidity', heldConstant),
    balancedAs: null,
    // A sonde's humidity is of no use in the cold above 300 hPa.
    twin: { topHpa: 300, least: 0 },
    shown: { label: 'Specific humidity', units: 'g/kg', factor: 1000 },
    siPerUnit: 1,
    dart: { platform: 'RADIOSONDE', quantity: 'SPECIFIC_HUMIDITY' },
    ioda: { name: 'specificHumidity', units: 'kg kg-1' },
  },
  {
    kind: 'upperAir',
    code: 7,
    name: 'geopotential_height',
    // "height" and "z" are left out, because tables use them for a station's elevation and for geometric height.
    synonyms: ['geopotential', 'geopotentialhgt', 'gph', 'gh', 'hght', 'hgt', 'zg'],
    units: 'm',
    unitFamily: GEOPOTENTIAL_HEIGHT_UNITS,
    // From 1000 hPa under the deepest typhoon to above 0.01 hPa.
    possible: [-1500, 85_000],
    // BUFR rounds a geopotential to 10 m²/s², which is 1.02 m.
    copyTolerance: 0.52,
    // At the ground this is the error of a pressure, at 8 m for each hPa. The errors of temperature add to it upwards.
    defaultErrors: { 1000: 10, 850: 10, 700: 11, 500: 14, 300: 20, 200: 24, 100: 32, 50: 40, 10: 70 },
    sourceError: {
      key: 'geopotentialHeightErrorM',
      description: 'Error of geopotential heights that give none. By default it depends on the level.',
    },
    operator: hydrostaticHeight,
    balancedAs: 'column',
    twin: null,
    shown: { label: 'Geopotential height', units: 'm', factor: 1 },
    siPerUnit: 1,
    dart: { platform: 'RADIOSONDE', quantity: 'GEOPOTENTIAL_HGT' },
    ioda: { name: 'geopotentialHeight', units: 'm' },
  },
] as const satisfies readonly ObservedVariable[];
