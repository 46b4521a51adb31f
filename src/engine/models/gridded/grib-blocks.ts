import { InputError } from '../../errors.ts';
import { GribFile, type GribField } from '../../formats/grib.ts';
import { parseTime } from '../../formats/time.ts';
import { gaussianGrid } from '../../sphere/grid.ts';
import type { GriddedBlock } from './block.ts';
import { globalLayout, planeOf, type Layout } from './layout.ts';
import { conversionToSi, quantityNamed, titleOf } from './quantities.ts';

const KEYS = [
  ...['shortName', 'typeOfLevel', 'level', 'stepType', 'validityDate', 'validityTime', 'number'],
  ...['gridType', 'md5GridSection', 'Ni', 'Nj', 'N', 'iScansNegatively', 'jPointsAreConsecutive'],
  ...['alternativeRowScanning', 'longitudeOfFirstGridPointInDegrees', 'longitudeOfLastGridPointInDegrees'],
  ...['latitudeOfFirstGridPointInDegrees', 'latitudeOfLastGridPointInDegrees', 'units'],
] as const;

type Field = GribField<(typeof KEYS)[number]>;

const LEVELS_PER_HPA: Partial<Record<string, number>> = { isobaricInhPa: 1, isobaricInPa: 100 };

const levelHpaOf = ({ level, typeOfLevel = '' }: Field): number => Number(level) / (LEVELS_PER_HPA[typeOfLevel] ?? NaN);

function quantityOf(field: Field): string | undefined {
  if (field.stepType !== 'instant') return undefined;
  if (levelHpaOf(field) > 0) return quantityNamed(field.shortName, true);
  // NCEP gives the skin temperature as the temperature at the surface.
  if (field.shortName === 't' && field.typeOfLevel === 'surface') return 'skin_temperature';
  return quantityNamed(field.shortName, false);
}

const evenly = (first: number, last: number, length: number): number[] =>
  Array.from({ length }, (_, at) => first + ((last - first) * at) / Math.max(1, length - 1));

function layoutOf(path: string, quantity: string, field: Field): Layout {
  if (!['regular_ll', 'regular_gg'].includes(field.gridType ?? '') || field.alternativeRowScanning === '1') {
    throw new InputError(
      `${path}: ${titleOf(quantity)} is on a grid of type "${field.gridType}". Download it on a regular ` +
        'latitude-longitude grid (in a Copernicus or MARS request, "grid": "1/1").',
    );
  }
  const [columns, rows] = [Number(field.Ni), Number(field.Nj)];
  const start = Number(field.longitudeOfFirstGridPointInDegrees);
  const direction = field.iScansNegatively === '1' ? -1 : 1;
  const span = direction * (Number(field.longitudeOfLastGridPointInDegrees) - start);
  const longitudes = evenly(start, start + direction * (span > 0 ? span : span + 360), columns);
  const [first, last] = [
    Number(field.latitudeOfFirstGridPointInDegrees),
    Number(field.latitudeOfLastGridPointInDegrees),
  ];
  let latitudes = evenly(first, last, rows);
  if (field.gridType === 'regular_gg') {
    const between = (deg: number): boolean => Math.abs(deg - (first + last) / 2) < Math.abs(last - first) / 2 + 0.01;
    latitudes = Array.from(gaussianGrid(1, 2 * Number(field.N)).latitudesDeg).filter(between);
    if (first > last) latitudes.reverse();
  }
  return globalLayout(path, titleOf(quantity), longitudes, latitudes);
}

function checkOneMember(path: string, quantity: string, fields: Field[]): void {
  const members = [...new Set(fields.map(({ number }) => number))];
  if (members.length === 1) return;
  throw new InputError(
    `${path}: it holds ${members.length} ensemble members of ${titleOf(quantity)}. ` +
      `Choose one, as with "grib_copy -w number=${members[0]} IN.grib OUT.grib".`,
  );
}

/** `label` names the file in messages. */
export function gribBlocks(path: string, label: string): GriddedBlock[] {
  const file = new GribFile(path, KEYS, label);
  const groups = new Map<string, { quantity: string; fields: Field[] }>();
  for (const field of file.fields) {
    const quantity = quantityOf(field);
    if (!quantity) continue;
    const key = [field.shortName, quantity, field.validityDate, field.validityTime, field.md5GridSection].join();
    const group = groups.get(key) ?? { quantity, fields: [] };
    group.fields.push(field);
    groups.set(key, group);
  }
  const layouts = new Map<string | undefined, Layout>();
  return [...groups.values()].map(({ quantity, fields }) => {
    checkOneMember(label, quantity, fields);
    const [field] = fields;
    const layout = layouts.get(field.md5GridSection) ?? layoutOf(label, quantity, field);
    layouts.set(field.md5GridSection, layout);
    const steps =
      field.jPointsAreConsecutive === '1'
        ? { perColumn: Number(field.Nj), perRow: 1 }
        : { perColumn: 1, perRow: Number(field.Ni) };
    return {
      path: label,
      quantity,
      timeMs: parseTime(`${field.validityDate}T${field.validityTime?.padStart(4, '0')}`),
      levelsHpa: fields.map(levelHpaOf).filter((hpa) => hpa > 0),
      axes: layout,
      *planes() {
        const conversion = conversionToSi(label, quantity, field.units ?? '');
        for (const values of file.values(fields)) yield planeOf(layout, values, { first: 0, ...steps }, conversion);
      },
    };
  });
}
