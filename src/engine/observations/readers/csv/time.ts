// The time of a table's row, from one column or several.
import { InputError } from '../../../errors.ts';
import { dateOrderOf, parseWrittenTime, zoneConverter, type DateOrder } from '../../../formats/csv-times.ts';
import { formatTime } from '../../../formats/time.ts';
import { ZONE_IN_NAME, type Columns } from './header.ts';
import { cellOf, remembered, type Cells } from './row.ts';
import type { Table } from './table.ts';
import { statedTimeMs } from '../dates.ts';
import { remedyBy } from '../settings.ts';
import { quoted, RowFault } from '../faults.ts';
import type { ReaderOutput } from '../reader.ts';

/** How the Iowa Environmental Mesonet says that a download is in local time. */
const ZONE_ABOVE_HEADER = /^#DEBUG: Time Zone +-> (\S+?)[,;\s]*$/i;

function timeText(cells: Cells, { time, date, year, month, day, hour, minute }: Columns): string {
  const hasParts = year && month && day && (hour || !date);
  const dayText = hasParts ? [year, month, day].map((part) => cellOf(cells, part)).join('-') : cellOf(cells, date);
  let clock = cellOf(cells, time ?? hour);
  if (!date && !hasParts) return clock;
  if (!time && (!hour || /\d:\d/.test(dayText))) return dayText;
  if (/^\d{1,2}$/.test(clock))
    clock = `${clock.padStart(2, '0')}:${minute ? cellOf(cells, minute).padStart(2, '0') : '00'}`;
  return /\d{4}[-/. ]|[-/. ]\d{4}|\d{8}/.test(clock) ? clock : `${dayText} ${clock}`;
}

/** One order holds for the whole file: the one that its dates show, else the setting. */
function findDateOrder({ path, records, columns, settings }: Table): DateOrder {
  const examples: Partial<Record<DateOrder | 'either', { line: number; text: string }>> = {};
  const orderOf = remembered(dateOrderOf);
  for (const { line, cells = [] } of records()) {
    const text = timeText(cells, columns);
    const order = orderOf(text);
    if (order) examples[order] ??= { line, text };
  }
  const { dmy, mdy, either } = examples;
  if (!dmy !== !mdy) return dmy ? 'dmy' : 'mdy';
  if (settings.dateOrder) return settings.dateOrder;
  const doubt =
    dmy && mdy
      ? `line ${dmy.line}: ${quoted(dmy.text)} has the day first, but line ${mdy.line} has the month first`
      : `line ${either?.line}: ${quoted(either?.text ?? '')} could have the day or the month first`;
  throw new InputError(`${path}, ${doubt}. Write dates like 1995-03-18, or ${remedyBy('dateOrder', 'dmy or mdy')}.`);
}

/** From the clock of the zone that the file names, if it names one, to UTC. */
function clockOf({ path, head, header, columns }: Table): (clockMs: number) => number {
  const above = head.slice(0, header.line).map((text) => ZONE_ABOVE_HEADER.exec(text)?.[1]);
  const zone = ZONE_IN_NAME.exec(columns.time?.name ?? '')?.[1] ?? above.find(Boolean);
  if (!zone || /^(?:etc\/)?(?:utc|gmt)$/i.test(zone)) return (clockMs) => clockMs;
  const convert = zoneConverter(zone);
  if (!convert) throw new InputError(`${path}: its time zone ${quoted(zone)} is unknown. Download it in UTC.`);
  return (clockMs) => {
    const timeMs = convert(clockMs);
    if (!Number.isNaN(timeMs)) return timeMs;
    throw new RowFault(`the clocks of ${zone} show this time twice or never. Download the file in UTC.`);
  };
}

export function timeReader(table: Table, output: ReaderOutput): (cells: Cells) => number {
  const { path, header, columns, settings } = table;
  if (!columns.time && !columns.date && !(columns.year && columns.month && columns.day)) {
    const timeMs = columns.hour ? undefined : statedTimeMs(table, true);
    if (timeMs === undefined) {
      const remedy = columns.hour ? 'Add the date.' : `Add one, or ${remedyBy('time', "the reports' time")}.`;
      throw new InputError(`${path}, line ${header.line}: the header has no column time. ${remedy}`);
    }
    if (!settings.time)
      output.warn(`${path}: there is no column time, so ${formatTime(timeMs)} is taken from its name.`);
    return () => timeMs;
  }
  if (settings.time) output.warn(`${path}: the file has its own times, so the time ${settings.time} is not used.`);
  const toUtc = clockOf(table);
  let order: DateOrder | undefined;
  let mayLackClock = !columns.time && !columns.hour;
  const parse = remembered((text) => {
    if (dateOrderOf(text)) order ??= findDateOrder(table);
    const timeMs = parseWrittenTime(text, order ?? 'dmy');
    if (Number.isNaN(timeMs)) {
      throw new RowFault(
        `the time ${quoted(text)} cannot be read. Write it like 1995-03-18T06:00Z, with the full year.`,
      );
    }
    if (mayLackClock && !/\d[:T]\d|\d{10}/.test(text)) {
      output.warn(`${path}: there is no column time, so a date with no time of day is taken as 00 UTC.`);
      mayLackClock = false;
    }
    return toUtc(timeMs);
  });
  return (cells) => parse(timeText(cells, columns));
}
