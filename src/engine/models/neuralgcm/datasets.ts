// Between NetCDF datasets that are already on the model's grid and the model's plain data.
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import type { Dataset, Variable } from '../../formats/netcdf/dataset.ts';
import { parseTime } from '../../formats/time.ts';
import { pointCount, type Grid } from '../../sphere/grid.ts';
import { sameAxis } from './coordinates.ts';
import { DATA_VARIABLES, FORCING_UNITS, requireField, type GridData } from './variables.ts';

export interface DataCoords {
  readonly grid: Grid;
  /** Top to bottom. */
  readonly levelsHpa: Float64Array;
}

const TIME_UNITS_MS = new Map(Object.entries({ seconds: 1000, minutes: MINUTE_MS, hours: HOUR_MS, days: DAY_MS }));

const axesOf = ({ grid, levelsHpa }: DataCoords): Record<string, Float64Array> => ({
  level: levelsHpa,
  longitude: grid.longitudesDeg,
  latitude: grid.latitudesDeg,
});

/** Each time's fields. The dataset's axes may come in any order, and `time` may be a scalar. */
export function fromDataset(
  dataset: Dataset & { readonly path?: string },
  coords: DataCoords,
  names: readonly string[],
  axes: readonly string[],
): GridData[] {
  const fault = (clause: string): InputError => new InputError(`${dataset.path ?? 'The dataset'}: ${clause}.`);
  const variable = (name: string): Variable => {
    if (!Object.hasOwn(dataset.variables, name)) throw fault(`it has no variable "${name}"`);
    return dataset.variables[name];
  };
  const wanted = axesOf(coords);
  for (const axis of axes)
    if (!sameAxis(variable(axis).values, wanted[axis])) throw fault(`its ${axis} is not the model's. Regrid it first`);
  const time = variable('time');
  const [unit, origin = ''] = String(time.attributes.units).split(' since ');
  const timesMs = Array.from(time.values, (x) => Math.round(parseTime(origin) + x * (TIME_UNITS_MS.get(unit) ?? NaN)));
  if (!timesMs.every(Number.isFinite)) throw fault('its time needs units such as "hours since 1979-01-01"');

  const read = (name: string, record: number): Float32Array => {
    const { dimensions, attributes, values } = variable(name);
    if (
      dimensions
        .filter((axis) => axis !== 'time')
        .sort()
        .join() !== axes.toSorted().join()
    )
      throw fault(`"${name}" needs the dimensions ${axes.join(', ')}, with or without time`);
    const stride = (axis: string): number =>
      dimensions.includes(axis)
        ? dimensions.slice(dimensions.indexOf(axis) + 1).reduce((size, inner) => size * dataset.dimensions[inner], 1)
        : 0;
    const number = (key: string, otherwise: number): number => {
      const value = attributes[key] ?? otherwise;
      return Number(typeof value === 'object' ? value[0] : value);
    };
    const [scale, offset] = [number('scale_factor', 1), number('add_offset', 0)];
    const gaps = [NaN, number('_FillValue', NaN), number('missing_value', NaN)];
    const [levelStride, lonStride, latStride] = ['level', 'longitude', 'latitude'].map(stride);
    const field = new Float32Array(axes.reduce((size, axis) => size * wanted[axis].length, 1));
    for (let at = 0, first = record * stride('time'); at < field.length; first += levelStride) {
      for (let i = 0; i < wanted.longitude.length; i++) {
        for (let j = 0; j < wanted.latitude.length; j++) {
          const value = values[first + i * lonStride + j * latStride];
          if (gaps.includes(value)) throw fault(`"${name}" has missing values. Fill them, over land too`);
          field[at++] = value * scale + offset;
        }
      }
    }
    return field;
  };
  return timesMs.map((timeMs, record) => ({
    timeMs,
    fields: Object.fromEntries(names.map((name) => [name, read(name, record)])),
  }));
}

/** One member's series, with the dimensions time, level, longitude and latitude. */
export function toDataset(series: readonly GridData[], coords: DataCoords): Dataset {
  if (series.length === 0) throw new InputError('A dataset needs data for at least one time.');
  const axes = { time: Float64Array.from(series, ({ timeMs }) => timeMs / HOUR_MS), ...axesOf(coords) };
  const units: Record<string, string> = {
    time: 'hours since 1970-01-01',
    level: 'hPa',
    longitude: 'degrees_east',
    latitude: 'degrees_north',
    ...FORCING_UNITS,
    ...Object.fromEntries(DATA_VARIABLES.map((variable) => [variable.name, variable.units])),
  };
  const variables: Record<string, Variable> = {};
  const add = (name: string, dimensions: string[], values: Variable['values']): void => {
    variables[name] = { dimensions, attributes: name in units ? { units: units[name] } : {}, values };
  };
  for (const [name, values] of Object.entries(axes)) add(name, [name], values);
  const points = pointCount(coords.grid);
  for (const [name, { length }] of Object.entries(series[0].fields)) {
    const size = length === points ? points : points * coords.levelsHpa.length;
    const values = new Float32Array(series.length * size);
    series.forEach((data, record) => values.set(requireField(data, name, size), record * size));
    add(name, ['time', ...(size > points ? ['level'] : []), 'longitude', 'latitude'], values);
  }
  const dimensions = Object.fromEntries(Object.entries(axes).map(([name, { length }]) => [name, length]));
  return { dimensions, attributes: {}, variables };
}
