// A figure's numbers as CSV, one row a value.
import { axisTitle, seriesShown, type Figure } from './figure.ts';

export type Cell = string | number | null;

/** As in the engine's files, text that a spreadsheet would run as a formula follows an apostrophe. */
function written(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = cell.replace(/^(?='*[=+\-@\t\r])/, "'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The byte-order mark makes a spreadsheet read "O−B" and "°" as they are. */
export const csvOf = (rows: readonly (readonly Cell[])[]): string =>
  `\ufeff${rows.map((row) => `${row.map(written).join()}\n`).join('')}`;

export function figureRows(figure: Figure): Cell[][] {
  const { x, y, cells } = figure;
  if (cells) {
    const columns = cells.x.length;
    const rows = cells.values.map((value, n) => [cells.x[n % columns], cells.y[Math.floor(n / columns)], value]);
    return [[x, y, cells].map(axisTitle), ...rows];
  }
  const series = seriesShown(figure).filter(({ legend }) => legend !== '');
  const labelled = series.some(({ labels }) => labels);
  const rows = series.flatMap(({ name, data, labels }) =>
    data.map(([at, value], n) => [
      name,
      x.time ? new Date(at).toISOString().replace('.000Z', 'Z') : at,
      value,
      ...(labelled ? [labels?.[n] ?? ''] : []),
    ]),
  );
  return [['Series', axisTitle(x), axisTitle(y), ...(labelled ? ['Label'] : [])], ...rows];
}
