// Station tables: delimited text with named columns, or GEMPAK's fixed columns.
import { InputError } from '../../errors.ts';
import { findDecimalMark, isMissing } from '../../formats/csv-numbers.ts';
import { csvRecords, unprotectText } from '../../formats/csv.ts';
import { checkLineLengths, linesOf, toUtf8 } from '../../formats/text.ts';
import { simplifyName } from '../spelling.ts';
import { findHeader, identifyColumns, type HeaderLine } from './csv/header.ts';
import { cellOf, placeReader, type Place } from './csv/row.ts';
import { RowFault } from './faults.ts';
import { unpackedFiles } from './unpack.ts';

export interface Station extends Place {
  readonly ids: readonly string[];
}

export interface StationTable {
  readonly format: string;
  readonly stations: readonly Station[];
}

type Reject = (line: number, reason: string) => void;

/** Id, number, name, state, country, latitude and longitude in hundredths of a degree, metres, and perhaps more. */
const GEMPAK_ROW = /^(.{8}) ([ \d-]{6}) .{38} +(-?\d{1,4}) +(-?\d{1,5}) +(-?\d{1,5})(?: |$)/;
/** The same, for tables whose columns have slipped. */
const LOOSE_GEMPAK_ROW =
  /^(\S{1,8})\s+(-?\d{1,6})\s.{0,50}\s[A-Z-]{2}\s+(-?\d{1,4})\s+(-?\d{1,5})\s+(-?\d{1,5})(?:\s|$)/;
const ID_COLUMN = /^(?:(?:station|stn|site|icao|iata|faa|wmo|usaf|ghcn)?(?:id|code|number)?|stid|ident|callsign)$/;
const HEAD_LINES = 200;
const MOST_BAD_ROWS_NAMED = 20;

const gempakRow = (text: string): RegExpExecArray | null => GEMPAK_ROW.exec(text) ?? LOOSE_GEMPAK_ROW.exec(text);

function stationHeader(head: readonly string[]): HeaderLine | undefined {
  const header = findHeader(head);
  return header?.fields.has('lat') && header.fields.has('lon') ? header : undefined;
}

export function stationTableFormat(head: readonly string[]): string | undefined {
  if (stationHeader(head)) return 'CSV station table';
  return head.some(gempakRow) ? 'GEMPAK station table' : undefined;
}

function gempakStations(utf8: Buffer, reject: Reject): Station[] {
  const rows = [...linesOf(utf8)].flatMap((text, index) => {
    if (/^\s*(?:[!#]|$)/.test(text)) return [];
    const row = gempakRow(text);
    if (!row) reject(index + 1, 'this is not a row of a GEMPAK table. Compare its columns with those of the others.');
    return row ? [row] : [];
  });
  const isNumber = (number: string): boolean => Number(number) > 0 && !/^9{5,}$/.test(number.trim());
  // Surface tables add a sixth digit to the WMO number, and upper-air tables do not.
  const digits = rows.some(([, , number]) => isNumber(number) && Number(number) > 99_999) ? 6 : 5;
  return rows.map(([, id, number, lat, lon, elevation]) => ({
    ids: [id.trim(), isNumber(number) ? number.trim().padStart(digits, '0') : ''].filter(Boolean),
    latDeg: Number(lat) / 100,
    lonDeg: Number(lon) / 100,
    elevationM: Number(elevation) <= -999 || Number(elevation) >= 9999 ? NaN : Number(elevation),
  }));
}

function csvStations(utf8: Buffer, header: HeaderLine, path: string, reject: Reject, warn: (text: string) => void) {
  const columns = identifyColumns(header, path, ['station']);
  const names = header.names.map(simplifyName);
  const idColumns = [...names.keys()].filter((index) => names[index] && ID_COLUMN.test(names[index]));
  if (!idColumns.length && columns.station) idColumns.push(columns.station.index);
  if (!idColumns.length)
    throw new InputError(`${path}, line ${header.line}: the header has no column station. Add one.`);
  if (columns.elevation_m && columns.elevation_m.scale === undefined) {
    warn(`${path}: "${columns.elevation_m.name}" is read as metres. Name it elevation_m or elevation_ft.`);
  }
  const records = [...csvRecords(utf8, header.delimiter, header.line)];
  const numbers = records
    .slice(0, 1000)
    .flatMap(({ cells = [] }) => [columns.lat, columns.elevation_m].map((column) => cellOf(cells, column)));
  const placeOf = placeReader(columns, findDecimalMark(numbers));
  const [usaf, wban] = [names.indexOf('usaf'), names.indexOf('wban')];
  return records.flatMap(({ line, cells }): Station[] => {
    try {
      if (!cells) throw new RowFault('a quote is opened and not closed. Close or remove it.');
      if (!cells.some(Boolean) || cells[0].startsWith('#')) return [];
      if (cells.findLastIndex(Boolean) >= names.length) throw new RowFault('it has more cells than the header.');
      const ids = idColumns.map((index) => unprotectText(cells[index] ?? '')).filter((id) => !isMissing(id));
      if (usaf >= 0 && wban >= 0) ids.unshift(`${cells[usaf]?.padStart(6, '0')}-${cells[wban]?.padStart(5, '0')}`);
      return [{ ids, ...placeOf(cells) }];
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      reject(line, error.message);
      return [];
    }
  });
}

/** Stations without a position are left out. */
export function readStationTable(storedPath: string, warn: (message: string) => void): StationTable {
  const [{ path, bytes } = { path: storedPath, bytes: Buffer.alloc(0) }] = unpackedFiles(storedPath);
  const utf8 = toUtf8(bytes, path);
  checkLineLengths(utf8, path);
  const head = [...linesOf(utf8.subarray(0, 1 << 16))].slice(0, HEAD_LINES);
  const [format, header] = [stationTableFormat(head), stationHeader(head)];
  if (!format) {
    throw new InputError(
      `${path}: not a station table. Give a GEMPAK table, or CSV with the header station,lat,lon,elevation_m.`,
    );
  }
  let badRows = 0;
  const reject: Reject = (line, reason) => {
    if (++badRows <= MOST_BAD_ROWS_NAMED) warn(`${path}, line ${line}: ${reason} The station is left out.`);
  };
  const all = header ? csvStations(utf8, header, path, reject, warn) : gempakStations(utf8, reject);
  if (badRows > MOST_BAD_ROWS_NAMED) warn(`${path}: ${badRows - MOST_BAD_ROWS_NAMED} more rows could not be read.`);
  const stations = all.filter(({ latDeg, lonDeg }) => Math.abs(latDeg) <= 90 && Math.abs(lonDeg) <= 360);
  if (!stations.some(({ ids }) => ids.length))
    throw new InputError(`${path}: no station in it has an id and a position. Check the table.`);
  return { format, stations };
}
