// The geopotential height that a sonde would report in a member: from the member's own field of it, or else by
// integrating the member's temperatures as a cycle does.
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { quantityNamed } from '../models/gridded/quantities.ts';
import { hydrostaticHeight, levelsAround, THICKNESS_M_PER_K } from '../observations/variables/level-operators.ts';
import { samplerOf, type Field, type MemberValues } from './field.ts';
import type { FieldRoles } from './identify.ts';
import { SAME_LEVEL, toUnits, type FileLevelOperator } from './level-operator.ts';
import { hpaScale, metresScale, verticalAxisOf } from './pressure-operator.ts';

type Place = Parameters<FileLevelOperator['forLevel']>[0];

/** Temperatures that end above this σ, or above this share of 1000 hPa, leave too much of the column to be guessed. */
const LEAST_LOWEST_SIGMA = 0.8;

const topDown = (nodes: readonly number[]): number[] => [...nodes.keys()].sort((a, b) => nodes[a] - nodes[b]);

const isAlike = (file: OpenDataset, a: Field, b: Field): boolean =>
  file.variables[a.name].dimensions.join() === file.variables[b.name].dimensions.join();

/** Gives a function for a member's surface pressure in hPa at a place. Without that field, no level is below ground. */
function groundHpaOf(file: OpenDataset, surface: Field | undefined): (place: Place, member: MemberValues) => number {
  if (!surface) return () => Infinity;
  const toHpa = hpaScale(file, surface);
  return (place, member) => Math.exp(samplerOf(surface, place, undefined, (value) => Math.log(value * toHpa))(member));
}

/** A usual name outranks a standard name, which a spread or a tendency carries too. */
function geopotentialOf(file: OpenDataset, fields: readonly Field[], roles: FieldRoles) {
  const isGeopotential = (name: unknown): boolean => quantityNamed(name, true) === 'geopotential';
  const byName = fields.filter(({ name }) => isGeopotential(name));
  const byStandardName = fields.filter(({ attributes }) => isGeopotential(attributes.standard_name));
  for (const field of [...byName, ...(byStandardName.length === 1 ? byStandardName : [])]) {
    const levels = field === roles.fields.orography ? undefined : verticalAxisOf(file, field);
    if (levels?.kind === 'pressure') return { field, levelsHpa: levels.nodes };
  }
  return undefined;
}

/**
 * Height is not linear in ln p, and a straight line between 850 and 500 hPa misses it by 50 m. Where the file has
 * temperatures on the same levels, the hydrostatic equation gives the curvature: Z″ = −(Rd / g) dT/d ln p.
 */
function storedHeight(
  file: OpenDataset,
  field: Field,
  levelsHpa: readonly number[],
  roles: FieldRoles,
): FileLevelOperator {
  const { 'surface pressure': surface, temperature: given } = roles.fields;
  const temperature = given && isAlike(file, given, field) ? given : undefined;
  const toKelvin = temperature && toUnits(file, temperature, 'temperature');
  const [toMetres, groundHpaAt, order] = [metresScale(file, field), groundHpaOf(file, surface), topDown(levelsHpa)];
  const logLevels = order.map((layer) => Math.log(levelsHpa[layer]));
  return {
    fields: [field, ...(temperature ? [temperature] : []), ...(surface ? [surface] : [])],
    forLevel: (place) => ({
      span: (member) => ({
        topHpa: Math.min(...levelsHpa) * (1 - SAME_LEVEL),
        groundHpa: Math.min(groundHpaAt(place, member), Math.max(...levelsHpa) * (1 + SAME_LEVEL)),
      }),
      value(member) {
        const { upper, share } =
          order.length > 1 ? levelsAround(logLevels, Math.log(place.pressureHpa)) : { upper: 0, share: 0 };
        const heightM = (level: number): number => toMetres * samplerOf(field, place, [[order[level], 1]])(member);
        // A report on a level does not need the next one, which may be masked.
        if (Math.min(share, 1 - share) < SAME_LEVEL) return heightM(upper + Math.round(share));
        const kelvin = (level: number): number =>
          temperature ? samplerOf(temperature, place, [[order[level], 1]], toKelvin)(member) : 0;
        const depth = logLevels[upper + 1] - logLevels[upper];
        const bulgeM = (THICKNESS_M_PER_K * (kelvin(upper + 1) - kelvin(upper)) * depth * share * (1 - share)) / 2;
        return (1 - share) * heightM(upper) + share * heightM(upper + 1) + bulgeM;
      },
    }),
  };
}

/** The cycle's operator on the fields of a file, or else what the file lacks for it. */
function integratedHeight(file: OpenDataset, roles: FieldRoles): FileLevelOperator | string {
  const { 'surface pressure': surface, orography, temperature, 'specific humidity': moisture } = roles.fields;
  const levels = temperature && verticalAxisOf(file, temperature);
  const onSigma = levels?.kind === 'sigma';
  const isUsable =
    levels && levels.kind !== 'hybrid' && Math.max(...levels.nodes) >= LEAST_LOWEST_SIGMA * (onSigma ? 1 : 1000);
  if (!surface || !orography || !temperature || !isUsable) {
    return [
      ...(surface ? [] : ['surface pressure (name it with --surface-pressure)']),
      ...(orography ? [] : ['orography (name it with --orography)']),
      ...(isUsable ? [] : ['a temperature on pressure or sigma levels that reach near the ground']),
    ].join(', and ');
  }
  const humidity = moisture && isAlike(file, moisture, temperature) ? moisture : undefined;
  const toKelvin = toUnits(file, temperature, 'temperature');
  const toRatio = humidity && toUnits(file, humidity, 'specific_humidity');
  const [toMetres, groundHpaAt, order] = [
    metresScale(file, orography),
    groundHpaOf(file, surface),
    topDown(levels.nodes),
  ];
  return {
    fields: [temperature, surface, orography, ...(humidity ? [humidity] : [])],
    forLevel: (place) => ({
      span(member) {
        const groundHpa = groundHpaAt(place, member);
        return { topHpa: levels.nodes[order[0]] * (onSigma ? groundHpa : 1 - SAME_LEVEL), groundHpa };
      },
      value(member) {
        const groundHpa = groundHpaAt(place, member);
        // What a file holds on pressure levels below the ground is extrapolated or masked.
        const air = order
          .map((layer) => ({
            sigma: levels.nodes[layer] / (onSigma ? 1 : groundHpa),
            kelvin: samplerOf(temperature, place, [[layer, 1]], toKelvin)(member),
            vapour: humidity ? samplerOf(humidity, place, [[layer, 1]], toRatio)(member) || 0 : 0,
          }))
          .filter(({ sigma, kelvin }) => sigma <= 1 && !Number.isNaN(kelvin));
        if (!air.length) return NaN;
        const column = {
          logSigmas: Float64Array.from(air, ({ sigma }) => Math.log(sigma)),
          logSurfacePa: Math.log(100 * groundHpa),
          groundM: toMetres * samplerOf(orography, place)(member),
          has: (field: string) => field === 'temperature' || field === 'specific_humidity',
          at: (field: string, level: number) => air[level][field === 'temperature' ? 'kelvin' : 'vapour'],
        };
        return hydrostaticHeight.observe(column, Math.log(place.pressureHpa / groundHpa));
      },
    }),
  };
}

/** The operator for geopotential heights, or else why there is none. */
export function heightOperator(
  file: OpenDataset,
  fields: readonly Field[],
  roles: FieldRoles,
): FileLevelOperator | string {
  const stored = geopotentialOf(file, fields, roles);
  if (stored) return storedHeight(file, stored.field, stored.levelsHpa, roles);
  const operator = integratedHeight(file, roles);
  if (typeof operator !== 'string') return operator;
  return `the files have no geopotential on pressure levels, and to compute it they lack ${operator}`;
}
