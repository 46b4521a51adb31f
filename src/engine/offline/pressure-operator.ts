// What a barometer would read in a member, from whichever of surface pressure, ground and temperature its file has.
import { GRAVITY_M_PER_S2, STANDARD_PRESSURE_HPA } from '../constants.ts';
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { levelAxis } from '../models/gridded/netcdf-coordinates.ts';
import { conversionToSi } from '../models/gridded/quantities.ts';
import {
  altimeterToStation,
  groundTemperatureK,
  pressureBelowGround,
  TEMPERATURE_SIGMA,
  virtualTemperatureK,
} from '../observations/pressure.ts';
import type { PressureVariable } from '../observations/variables/entry.ts';
import { hpaPerUnit } from '../observations/variables/units.ts';
import { nodesOf, samplerOf, readField, type Field, type Sampler } from './field.ts';
import type { FieldRole, FieldRoles } from './identify.ts';

export interface Barometer {
  readonly lonDeg: number;
  readonly latDeg: number;
  readonly heightM: number;
}

export interface FilePressureOperator {
  /** The pressure field first. */
  readonly fields: readonly Field[];
  /** The height of the first member's ground beneath a barometer. It is NaN outside the grid. */
  groundM(station: Barometer): number;
  /** Gives a member's pressure at the barometer, in hPa. */
  forStation(station: Barometer): Sampler;
}

function meanOf(file: OpenDataset, { name }: Field): number {
  const values = readField(file, name).filter(Number.isFinite);
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** If a field states no units, its values show them, because no surface pressure is plausible both in Pa and in hPa. */
export function hpaScale(file: OpenDataset, field: Field): number {
  const mean = meanOf(file, field);
  const scale = field.units ? hpaPerUnit(field.units) : mean > 2000 ? 0.01 : 1;
  if (scale && mean * scale > 300 && mean * scale < 1150) return scale;
  throw new InputError(
    `${file.path}: "${field.name}" averages ${mean.toPrecision(4)} in the units "${field.units}", which is no ` +
      'pressure at the surface. Set its "units" attribute to Pa or hPa.',
  );
}

/** Converts a height or a geopotential to metres. */
export function metresScale({ path }: OpenDataset, { name, units, attributes }: Field): number {
  const isGeopotential = /geopotential$|^geopotential_at|^(z|phis|geosp)$/i;
  const assumed = [name, attributes.standard_name].some((text) => isGeopotential.test(String(text))) ? 'm2 s-2' : 'm';
  return conversionToSi(path, 'geopotential', units || assumed).scale / GRAVITY_M_PER_S2;
}

/** A field's layers as σ, or else in hPa. Undefined if the file does not say. */
export function verticalAxisOf(
  file: OpenDataset,
  field: Field,
): { kind: 'sigma' | 'hybrid' | 'pressure'; nodes: readonly number[] } | undefined {
  const [dimension, ...more] = field.layerDimensions;
  if (more.length) return undefined;
  const levelsHpa = levelAxis(file, field.name)?.nodes;
  const { standard_name, long_name, formula_terms } = file.variables[dimension]?.attributes ?? {};
  const names = [dimension, standard_name, long_name].join();
  const followsGround = Boolean(formula_terms) || /sigma|hybrid/i.test(names);
  const nodes = nodesOf(file, dimension);
  if (followsGround && nodes.length && nodes.every((sigma) => sigma > 0 && sigma <= 1)) {
    // Hybrid levels are labelled with their pressure over a surface pressure of 1000 hPa.
    return /hybrid/i.test(names)
      ? { kind: 'hybrid', nodes: nodes.map((sigma) => 1000 * sigma) }
      : { kind: 'sigma', nodes };
  }
  return levelsHpa?.length === field.layers.length
    ? { kind: followsGround ? 'hybrid' : 'pressure', nodes: levelsHpa }
    : undefined;
}

/** The σ of each layer of a temperature, given the surface pressure in hPa. Undefined if the file does not say. */
function sigmasOf(
  file: OpenDataset,
  field: Field,
  isNearGround: boolean,
): ((hpa: number) => readonly number[]) | undefined {
  const isFlat = !field.layerDimensions.length;
  const levels = isNearGround && isFlat ? undefined : verticalAxisOf(file, field);
  if (!levels) return isFlat ? () => [1] : undefined;
  const { kind, nodes } = levels;
  return (surfaceHpa) => nodes.map((node) => node / { sigma: 1, hybrid: 1000, pressure: surfaceHpa }[kind]);
}

function temperatureOf(file: OpenDataset, { fields }: FieldRoles) {
  for (const role of ['temperature', '2 m temperature'] as const) {
    const field = fields[role];
    const sigmas = field && sigmasOf(file, field, role !== 'temperature');
    if (field && sigmas) return { field, sigmas };
  }
  return undefined;
}

export function kelvinOf(file: OpenDataset, field: Field): (value: number) => number {
  const { scale, offset } = conversionToSi(file.path, 'temperature', field.units);
  const meanK = meanOf(file, field) * scale + offset;
  if (meanK > 150 && meanK < 350) return (value) => value * scale + offset;
  throw new InputError(
    `${file.path}: "${field.name}" averages ${meanK.toPrecision(4)} K, which is no air temperature. ` +
      'Correct its "units" attribute, or name another field with --temperature.',
  );
}

/**
 * Compares reports with a pressure field as it is. The ground counts as level with each barometer, so there is no gap.
 */
function plainOperator(file: OpenDataset, field: Field): FilePressureOperator {
  const scale = hpaScale(file, field);
  return {
    fields: [field],
    groundM: (station) => station.heightM,
    forStation: (station) => samplerOf(field, station, undefined, (value) => value * scale),
  };
}

/** The operator of observations/operator.ts on the fields of a file, or else what the file lacks for it. */
function stationOperator(file: OpenDataset, roles: FieldRoles): FilePressureOperator | string {
  const { 'surface pressure': pressure, orography, 'specific humidity': moisture } = roles.fields;
  const temperature = temperatureOf(file, roles);
  if (!pressure || !orography || !temperature) {
    const lack = (found: unknown, role: FieldRole, what: string): string[] => {
      const rivals = roles.rivals[role] ? `; it could be ${roles.rivals[role].join(' or ')}` : '';
      return found ? [] : [`${what} (name it with --${role.replace(' ', '-')}${rivals})`];
    };
    return [
      ...lack(pressure, 'surface pressure', 'surface pressure'),
      ...lack(orography, 'orography', 'orography or surface geopotential'),
      ...lack(temperature, 'temperature', 'a temperature near the ground, or on pressure or sigma levels'),
    ].join(', and ');
  }
  const [toHpa, toMetres] = [hpaScale(file, pressure), metresScale(file, orography)];
  const toKelvin = kelvinOf(file, temperature.field);
  const shapeOf = ({ name }: Field): string => file.variables[name].dimensions.join();
  const humidity = moisture && shapeOf(moisture) === shapeOf(temperature.field) ? moisture : undefined;
  const toRatio = humidity ? conversionToSi(file.path, 'specific_humidity', humidity.units).scale : 0;
  const firstGround = new Map([[orography.name, readField(file, orography.name)]]);
  const groundAt = (station: Barometer): Sampler =>
    samplerOf(orography, station, undefined, (value) => value * toMetres);
  return {
    fields: [pressure, orography, temperature.field, ...(humidity ? [humidity] : [])],
    groundM: (station) => groundAt(station)(firstGround),
    forStation(station) {
      const groundM = groundAt(station);
      const logHpa = samplerOf(pressure, station, undefined, (value) => Math.log(value * toHpa));
      // Chosen in the standard atmosphere, so that all members use the same level.
      const gaps = temperature
        .sigmas(altimeterToStation(STANDARD_PRESSURE_HPA, groundM(firstGround) || 0))
        .map((sigma) => Math.abs(sigma - TEMPERATURE_SIGMA));
      const level = gaps.indexOf(Math.min(...gaps));
      const levelK = samplerOf(temperature.field, station, [[level, 1]], toKelvin);
      const vapour = humidity ? samplerOf(humidity, station, [[level, 1]], (value) => value * toRatio) : () => 0;
      return (member) => {
        const surfaceHpa = Math.exp(logHpa(member));
        const virtualK = virtualTemperatureK(levelK(member), vapour(member));
        const groundK = groundTemperatureK(virtualK, temperature.sigmas(surfaceHpa)[level]);
        return pressureBelowGround(surfaceHpa, groundK, groundM(member) - station.heightM);
      };
    },
  };
}

/**
 * The operator for a kind of pressure, or else why there is none. `ignoreHeights`
 * compares station pressures with surface pressure as it is.
 */
export function pressureOperator(
  file: OpenDataset,
  roles: FieldRoles,
  variable: PressureVariable,
  ignoreHeights: boolean,
): FilePressureOperator | string {
  const { 'surface pressure': surface, 'sea-level pressure': seaLevel } = roles.fields;
  const isSeaLevel = variable.reduction === 'own';
  const plain = ignoreHeights && ((isSeaLevel && seaLevel) || surface);
  const operator = plain ? plainOperator(file, plain) : stationOperator(file, roles);
  if (typeof operator !== 'string') return operator;
  if (isSeaLevel && seaLevel) return plainOperator(file, seaLevel);
  const other = isSeaLevel
    ? '. Sea-level pressure alone would do (name it with --sea-level-pressure)'
    : surface && '. For a model without relief, "--orography none" compares them with surface pressure as it is';
  return `the files lack ${operator}${other ?? ''}`;
}
