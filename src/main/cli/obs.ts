// windlass obs: what a file of reports holds, and the same reports as a clean table.
import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { codeOf, InputError } from '../../engine/errors.ts';
import { csvText } from '../../engine/formats/csv.ts';
import { checkNotAmong, writeAtomically } from '../../engine/formats/files.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { summariseFile, type FileSummary } from '../../engine/observations/preview.ts';
import { readReports, StationTableError } from '../../engine/observations/readers/index.ts';
import { flagOf, readSettingsSchema, type ReadSettings } from '../../engine/observations/readers/settings.ts';
import { readStationTable } from '../../engine/observations/readers/station-file.ts';
import { reportCsv } from '../../engine/observations/writers/report-csv.ts';
import { warn } from './arguments.ts';

const MOST_VARIABLES_LISTED = 40;

interface Description {
  readonly lines: string[];
  readonly data: object;
  readonly csv: Iterable<string>;
}

function summaryLines({ format, rows, period, stations, variables, problems }: FileSummary): string[] {
  const listed = variables.slice(0, MOST_VARIABLES_LISTED);
  const width = Math.min(48, Math.max(22, ...listed.map(({ name }) => name.length)));
  // A name comes from the file, and must not steer the terminal.
  const count = (name: string, number: number, note = ''): string =>
    `  ${name.replace(/\p{Cc}/gu, ' ').padEnd(width)}${String(number).padStart(9)}  ${note}`.trimEnd();
  const unlisted = variables.slice(MOST_VARIABLES_LISTED);
  const unlistedRows = unlisted.reduce((sum, variable) => sum + variable.rows, 0);
  return [
    `Format:    ${format}`,
    `Period:    ${period ? `${formatTime(period.firstMs)} to ${formatTime(period.lastMs)}` : 'none'}`,
    `Rows:      ${rows}`,
    `Stations:  ${stations}`,
    `Variables:${variables.length ? '' : ' none'}`,
    ...listed.map(({ name, rows, supported }) => count(name, rows, supported ? '' : 'not supported')),
    ...(unlisted.length ? [count(`and ${unlisted.length} more`, unlistedRows, 'not supported')] : []),
    `Problems:${problems.length ? '' : '  none'}`,
    ...problems.map(({ name, rows, description }) => count(name, rows, description)),
  ];
}

function describeStations(file: string): Description {
  const { format, stations } = readStationTable(file, warn);
  const ids = new Set(stations.flatMap((station) => station.ids.slice(0, 1))).size;
  const rows = stations.map(({ ids, latDeg, lonDeg, elevationM }) => [
    ids[0] ?? '',
    ids[1] ?? '',
    latDeg,
    lonDeg,
    elevationM,
  ]);
  return {
    lines: [
      `Format:    ${format}`,
      `Rows:      ${rows.length}`,
      `Stations:  ${ids}`,
      'It holds no reports. Use it with --stations.',
    ],
    data: { format, rows: rows.length, stations: ids },
    csv: csvText([['station', 'id', 'lat', 'lon', 'elevation_m'], ...rows]),
  };
}

async function describe(file: string, settings: ReadSettings): Promise<Description> {
  try {
    const reports = await readReports(file, settings, warn);
    const summary = summariseFile(reports);
    return { lines: summaryLines(summary), data: summary, csv: reportCsv(reports.table) };
  } catch (error) {
    if (error instanceof StationTableError) return describeStations(file);
    throw error;
  }
}

function readSettingsFrom(options: Record<string, string | undefined>): ReadSettings {
  const result = readSettingsSchema.safeParse(options);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${flagOf(String(path[0]))} ${options[String(path[0])]}: ${message}`);
}

function writeTable(out: string, file: string, csv: Iterable<string>): void {
  try {
    const [source, target] = [file, out].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
    if (target && source?.ino === target.ino && source.dev === target.dev) {
      throw new InputError(`--out ${out}: this is the file being read. Name another.`);
    }
    if (target && !target.isFile()) throw new InputError(`--out ${out}: this is not an ordinary file. Name one.`);
    writeAtomically(out, csv);
  } catch (error) {
    const code = codeOf(error);
    if (!code) throw error;
    throw new InputError(`--out ${out}: the file cannot be written (${code}). Check its folder, or name another.`);
  }
}

export function addObsCommand(program: Command): void {
  program
    .command('obs')
    .description('summarise a file of reports, and write it as a clean table')
    .argument('<file>', 'the reports')
    .option('--out <file.csv>', 'write one row for each value as reported, with pressures in hPa')
    .option('--json', 'print the summary as JSON')
    .option('--stations <file>', 'a table of stations (CSV or GEMPAK), for reports with no position')
    .option('--time <time>', 'the time of a file without full dates (default: the date in its name)')
    .option('--date-order <dmy|mdy>', 'whether 01/02/1995 has the day or the month first')
    .option('--units <unit>', 'the unit of pressures that state none')
    .option('--encoding <name>', 'the code page of text that is not Unicode (default: windows-1252)')
    .action(async (file: string, { out, json, ...options }: Record<string, string | undefined>) => {
      const settings = readSettingsFrom(options);
      const { lines, data, csv } = await describe(file, settings);
      if (out !== undefined && settings.stations) checkNotAmong(out, [settings.stations]);
      if (out !== undefined) writeTable(out, file, csv);
      process.stdout.write(`${json ? JSON.stringify(data, null, 2) : lines.join('\n')}\n`);
    });
}
