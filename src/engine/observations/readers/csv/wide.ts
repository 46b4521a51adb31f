// Tables with one row per report and a column for each variable, as most archives and loggers write them.
import { InputError } from '../../../errors.ts';
import { isMissing, type DecimalMark } from '../../../formats/csv-numbers.ts';
import { simplifyName } from '../../spelling.ts';
import { ALTIMETER_SETTING, GEOPOTENTIAL_HEIGHT, SEA_LEVEL_PRESSURE, VARIABLES } from '../../variables.ts';
import { hpaPerUnit } from '../../variables/units.ts';
import { DIALECTS, type Dialect } from './dialects.ts';
import type { Column } from './header.ts';
import { cellOf, fillsOf, readError, readNumber, readReportType, type Cells } from './row.ts';
import { readRows } from './walk.ts';
import { decimalMarkOf, levelReader, type Table } from './table.ts';
import { isErroneous } from '../isd.ts';
import { conversionOf, findMeasure, measureInName, MEASURES, scaled, unitAdvice, type Measure } from '../measures.ts';
import { metarPressuresHpa } from '../metar.ts';
import { remedyBy } from '../settings.ts';
import { quoted, RowFault } from '../faults.ts';
import { MARKED_ERRONEOUS, type ReaderOutput } from '../reader.ts';
import { addLevel } from '../upper-air.ts';

interface ValueColumn extends Column {
  readonly measure: Measure;
  /** In the measure's own unit, or NaN. */
  read(cell: string, mark: DecimalMark | undefined): number;
  qualityCode?(cells: Cells): string | undefined;
}

/** A column called just "pressure" holds levels if a station gives several at one time. */
function hasLevels({ columns, leading, headerPlace }: Table, hasPressures: boolean): boolean {
  const { level, pressure, station, time, date, hour, minute, day, month } = columns;
  if (!pressure) return level !== undefined;
  const first = new Map<string, string>();
  for (const cells of leading) {
    const key = [station, time, date, month, day, hour, minute].map((column) => cellOf(cells, column)).join();
    const cell = cellOf(cells, pressure);
    if (isMissing(cell)) continue;
    const ratio = parseFloat(cell) / parseFloat(first.get(key) ?? cell);
    if (level || Math.abs(Math.log(ratio)) > 0.1) return true;
    if (!first.has(key)) first.set(key, cell);
  }
  if (hasPressures || !first.size) return !hasPressures;
  throw new InputError(
    `${headerPlace}: "${pressure.name}" could be any of four things. Name it station_pressure_hpa, ` +
      'altimeter_setting_hpa, sea_level_pressure_hpa or, for soundings, level_hpa.',
  );
}

function namedColumns(table: Table, dialect: Dialect | undefined, output: ReaderOutput): ValueColumn[] {
  const { header, headerPlace, settings } = table;
  const named = header.names.flatMap((name, index) => {
    const found = measureInName(name);
    return found ? { ...found, name, index } : [];
  });
  const names = header.names.map(simplifyName);
  const pressures = named.filter(({ measure }) => measure.kind === 'pressure');
  const isSounding = !dialect && hasLevels(table, pressures.length > 0);
  // A sounding is of use without its heights, so a column of them that states no unit does not cost the whole file.
  const readable = (isSounding ? named : pressures).filter(({ name, measure, conversion }) => {
    if (conversion || measure !== VARIABLES[GEOPOTENTIAL_HEIGHT]) return true;
    output.warn(`${headerPlace}: "${name}" states no unit and is not read. Add ${unitAdvice(measure)} to its name.`);
    return false;
  });
  return readable.map(({ name, index, measure, conversion }) => {
    const isPressure = measure.kind === 'pressure';
    const hpaPerValue = dialect?.hpaPerValue[simplifyName(name)] ?? hpaPerUnit(settings.units ?? '');
    if (!conversion && isPressure && hpaPerValue) conversion = { scale: hpaPerValue, offset: 0 };
    // Nobody gives a relative humidity as a fraction without saying so.
    const known = conversion ?? (measure.units === '%' ? conversionOf(measure, '%') : undefined);
    if (!known) {
      const remedy = isPressure ? `, or ${remedyBy('units', 'the unit')}` : '';
      throw new InputError(
        `${headerPlace}: "${name}" states no unit. Add ${unitAdvice(measure)} to its name${remedy}.`,
      );
    }
    const { scale, offset } = known;
    const isUsualFill = fillsOf(measure.unitFamily);
    const isFill = (x: number): boolean => isUsualFill(x) || (isPressure && scale >= 1 && x >= 9999);
    const read: ValueColumn['read'] = (cell, mark) => scaled(readNumber(cell, name, mark, isFill), scale, offset);
    const codes = dialect?.qualitySuffix ? names.indexOf(simplifyName(name) + dialect.qualitySuffix) : -1;
    return { name, index, scale, measure, read, qualityCode: codes < 0 ? undefined : (cells: Cells) => cells[codes] };
  });
}

function groupColumns(names: readonly string[], groups: NonNullable<Dialect['groups']>): ValueColumn[] {
  return Object.entries(groups).flatMap(([variable, [name, pattern]]) => {
    const [index, measure] = [names.indexOf(name), findMeasure(variable)];
    const read = (cell: string): number => {
      const tenths = cell ? pattern.exec(cell)?.[1] : '99999';
      if (tenths) return tenths === '99999' ? NaN : Number(tenths) / 10;
      throw new RowFault(`the group ${quoted(cell)} is not as ISD writes it. Use the file as it was downloaded.`);
    };
    const qualityCode = (cells: Cells): string | undefined => pattern.exec(cells[index])?.[2];
    return index >= 0 && measure ? { name, index, scale: 0.1, measure, read, qualityCode } : [];
  });
}

/** A download that has the raw METAR, but no column for a pressure, still has the pressures. */
function metarColumns(names: readonly string[]): ValueColumn[] {
  const index = names.findIndex((name) => name === 'metar' || name === 'rawtext');
  if (index < 0) return [];
  return [ALTIMETER_SETTING, SEA_LEVEL_PRESSURE].map((code) => {
    const read = (cell: string): number => {
      const [, altimeterHpa, seaLevelHpa] = metarPressuresHpa(cell.split(/[\s=]+/));
      return code === ALTIMETER_SETTING ? altimeterHpa : seaLevelHpa;
    };
    return { name: names[index], index, scale: 1, measure: VARIABLES[code], read };
  });
}

export function readWideTable(table: Table, output: ReaderOutput): string {
  const { header, columns } = table;
  const names = header.names.map(simplifyName);
  const dialect = DIALECTS.find((candidate) => candidate.recognises(new Set(names)));
  const named = dialect?.groups ? groupColumns(names, dialect.groups) : namedColumns(table, dialect, output);
  const values = named.length ? named : metarColumns(names);
  if (!values.length && !dialect) {
    throw new InputError(
      `${table.headerPlace}: no column holds a pressure, or values at a level. Name one after its variable and unit, ` +
        'as in station_pressure_hpa, or use the columns variable, value and units.',
    );
  }
  const aloft = values.filter(({ measure }) => measure.kind !== 'pressure');
  const pressures = values
    .filter(({ measure }) => measure.kind === 'pressure')
    .sort((a, b) => MEASURES.indexOf(a.measure) - MEASURES.indexOf(b.measure));
  const used = new Set([...values, ...Object.values(columns)].map((column) => column?.index));
  const others = [...names.keys()].filter((at) => names[at] && !used.has(at) && !dialect?.labels.test(names[at]));
  const counts = others.map(() => 0);
  const mark = dialect?.groups ? '.' : decimalMarkOf(table, values);
  const levelOf = levelReader(table, mark, output);
  const valuesIn = (cells: Cells, among: ValueColumn[]): [Measure, number][] =>
    among.map((column) => [column.measure, column.read(cellOf(cells, column), mark)]);

  readRows(table, output, {
    mark,
    needed: values,
    knowsElevationUnit: dialect !== undefined,
    read(cells, given) {
      // The Aviation Weather Center's -99.99 is a possible longitude, but not beside a missing latitude.
      const sighting = Number.isNaN(given.latDeg) ? { ...given, lonDeg: NaN } : given;
      const [surface, level] = [valuesIn(cells, pressures), new Map(valuesIn(cells, aloft))];
      const error = readError(cellOf(cells, columns.error), mark);
      const reportType = readReportType(cellOf(cells, columns.report_type));
      if (aloft.length) addLevel(output, sighting, levelOf(cells), level);
      surface.forEach(([measure, hpa], at) => {
        const reportedError = scaled(error, columns.error?.scale ?? pressures[at].scale);
        if (Number.isNaN(hpa)) return;
        if (isErroneous(pressures[at].qualityCode?.(cells))) output.passOver(MARKED_ERRONEOUS);
        else output.add(sighting, measure, hpa, { reportedError, reportType });
      });
      others.forEach((index, at) => (counts[at] += Number(!!cells[index] && !isMissing(cells[index]))));
    },
  });
  others.forEach((index, at) => output.passOver(header.names[index], counts[at]));
  return dialect?.format ?? 'CSV with a column per variable';
}
