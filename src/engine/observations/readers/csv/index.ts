// Delimited text with columns known by their names. The report table has one row per value.
import { InputError } from '../../../errors.ts';
import { isMissing, parseNumber } from '../../../formats/csv-numbers.ts';
import { unprotectText } from '../../../formats/csv.ts';
import { hpaPerUnit, type Conversion } from '../../variables/units.ts';
import { findHeader, type HeaderLine } from './header.ts';
import { cellOf, fillsOf, readError, readNumber, readReportType, remembered } from './row.ts';
import { readRows } from './walk.ts';
import { decimalMarkOf, levelReader, openTable, type Table } from './table.ts';
import { readWideTable } from './wide.ts';
import { conversionOf, findMeasure, scaled, unitAdvice, type Measure } from '../measures.ts';
import { remedyBy } from '../settings.ts';
import { quoted, RowFault } from '../faults.ts';
import type { Reader, ReaderOutput } from '../reader.ts';

function conversionFor(measure: Measure, units: string, hpaPerValue: number | undefined): Conversion {
  const isPressure = measure.kind === 'pressure';
  const conversion = conversionOf(measure, units);
  if (conversion) return conversion;
  if (!isMissing(units)) {
    throw new RowFault(`${quoted(units)} is not a unit of ${measure.unitFamily.name}. Use ${unitAdvice(measure)}.`);
  }
  if (isPressure && hpaPerValue !== undefined) return { scale: hpaPerValue, offset: 0 };
  throw new RowFault(
    isPressure
      ? `the pressure has no unit. Fill it in, or ${remedyBy('units', 'hPa, Pa or inHg')}.`
      : `the ${measure.name} has no unit. Give it as ${unitAdvice(measure)} in the column units.`,
  );
}

function readLongTable(table: Table, output: ReaderOutput): string {
  const { columns, settings, headerPlace } = table;
  const missing = (['variable', 'value'] as const).find((field) => !columns[field]);
  if (missing) {
    throw new InputError(
      `${headerPlace}: the header has no column ${missing}. Name the columns time, station, lat, lon, elevation_m, ` +
        'variable, value and units, or name a column after its variable and unit, as in station_pressure_hpa.',
    );
  }
  const hpaPerValue = columns.value?.scale ?? hpaPerUnit(settings.units ?? '');
  if (!columns.units && hpaPerValue === undefined) {
    throw new InputError(
      `${headerPlace}: the header has no column units. Add one, or ${remedyBy('units', 'hPa, Pa or inHg')}.`,
    );
  }
  const mark = decimalMarkOf(table, [columns.value, columns.error, columns.level, columns.pressure]);
  const levelOf = levelReader(table, mark, output);
  const variableOf = remembered((name) => {
    if (!name) throw new RowFault('the variable is empty. Name it, as in station_pressure.');
    const measure = findMeasure(name);
    if (!measure) return undefined;
    const conversionOf = remembered((units) => conversionFor(measure, units, hpaPerValue));
    return { measure, conversionOf, isFill: fillsOf(measure.unitFamily) };
  });

  readRows(table, output, {
    mark,
    needed: [columns.variable, columns.value],
    read(cells, sighting) {
      const name = cellOf(cells, columns.variable);
      const cell = cellOf(cells, columns.value);
      const units = cellOf(cells, columns.units);
      const known = variableOf(name);
      const isPressure = known?.measure.kind === 'pressure';
      const pressureHpa = isPressure ? NaN : levelOf(cells);
      const error = readError(cellOf(cells, columns.error), mark);
      const reportType = readReportType(cellOf(cells, columns.report_type));
      if (!known || (!isPressure && Number.isNaN(pressureHpa))) {
        const variable = { name: unprotectText(name), units: unprotectText(units) };
        const value = parseNumber(cell, mark) ?? NaN;
        return output.add(sighting, variable, value, { pressureHpa, reportedError: error, reportType });
      }
      const { measure, conversionOf, isFill } = known;
      const value = readNumber(cell, 'value', mark, isFill);
      const { scale, offset } = Number.isNaN(value) && isMissing(units) ? { scale: 1, offset: 0 } : conversionOf(units);
      // A unit of pressure in the name of the error's column holds for the pressures only.
      const errorScale = columns.error?.scale === undefined ? scale : isPressure ? columns.error.scale : scale;
      const reportedError = scaled(error, errorScale);
      output.add(sighting, measure, scaled(value, scale, offset), { pressureHpa, reportedError, reportType });
    },
  });
  return 'CSV report table';
}

/** With neither a time nor anything measured, it is a table of stations. */
function reportHeader(head: readonly string[]): HeaderLine | undefined {
  const header = findHeader(head);
  const hasValues = (['time', 'variable', 'value', 'pressure'] as const).some((field) => header?.fields.has(field));
  return hasValues || header?.hasMeasures ? header : undefined;
}

export const csvReader: Reader = {
  recognises: ({ head }) => reportHeader(head) !== undefined,
  read(input, output) {
    const table = openTable(input, reportHeader(input.head) as HeaderLine);
    const { variable, value } = table.columns;
    return variable || value ? readLongTable(table, output) : readWideTable(table, output);
  },
};
