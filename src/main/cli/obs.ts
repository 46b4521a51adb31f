// windlass obs: what a file of reports holds, and the same reports as a clean table.
import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { codeOf, InputError } from '../../engine/errors.ts';
import { writeAtomically } from '../../engine/formats/files.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { FATE_DESCRIPTIONS, FATE_NAMES } from '../../engine/observations/fates.ts';
import { readReportFile, type ReportFile } from '../../engine/observations/readers/index.ts';
import { flagOf, readSettingsSchema, type ReadSettings } from '../../engine/observations/readers/reader.ts';
import { reportCsv } from '../../engine/observations/report-csv.ts';
import { summariseTable } from '../../engine/observations/summary.ts';

const MOST_VARIABLES_LISTED = 20;

function summaryLines({ format, table, badRows }: ReportFile): string[] {
  const { rows, period, stations, variables, problems } = summariseTable(table);
  const count = (name: string, number: number, note = ''): string =>
    `  ${name.padEnd(22)}${String(number).padStart(9)}  ${note}`.trimEnd();
  const unlisted = variables.length - MOST_VARIABLES_LISTED;
  const faults = [
    ...(badRows ? [count('unreadable', badRows, 'Left out; the warnings give their lines.')] : []),
    ...FATE_NAMES.flatMap((name) => (problems[name] ? count(name, problems[name], FATE_DESCRIPTIONS[name]) : [])),
  ];
  return [
    `Format:    ${format}`,
    `Period:    ${period ? `${formatTime(period.firstMs)} to ${formatTime(period.lastMs)}` : 'none'}`,
    `Rows:      ${rows}`,
    `Stations:  ${stations}`,
    `Variables:${variables.length ? '' : ' none'}`,
    ...variables
      .slice(0, MOST_VARIABLES_LISTED)
      .map(({ name, rows, supported }) => count(name, rows, supported ? '' : 'not supported')),
    ...(unlisted > 0 ? [`  and ${unlisted} more`] : []),
    `Problems:${faults.length ? '' : '  none'}`,
    ...faults,
  ];
}

function readSettingsFrom(options: Record<string, string | undefined>): ReadSettings {
  const result = readSettingsSchema.safeParse(options);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${flagOf(String(path[0]))} ${options[String(path[0])]}: ${message}`);
}

function writeTable(out: string, file: string, { table }: ReportFile): void {
  try {
    const [source, target] = [file, out].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
    if (target && source?.ino === target.ino && source.dev === target.dev) {
      throw new InputError(`--out ${out}: this is the file being read. Name another.`);
    }
    if (target && !target.isFile()) throw new InputError(`--out ${out}: this is not an ordinary file. Name one.`);
    writeAtomically(out, reportCsv(table));
  } catch (error) {
    const code = codeOf(error);
    if (!code) throw error;
    throw new InputError(`--out ${out}: the file cannot be written (${code}). Check its folder, or name another.`);
  }
}

export function addObsCommand(program: Command): void {
  const { time, dateOrder, units, encoding } = readSettingsSchema.shape;
  program
    .command('obs')
    .description('summarise a file of reports, and write it as a clean table')
    .argument('<file>', 'the reports')
    .option('--out <file.csv>', 'Write one row per value as reported, with pressures in hPa.')
    .option('--time <time>', time.description)
    .option('--date-order <dmy|mdy>', dateOrder.description)
    .option('--units <unit>', units.description)
    .option('--encoding <name>', encoding.description)
    .action((file: string, { out, ...options }: Record<string, string | undefined>) => {
      const warn = (message: string): void => void process.stderr.write(`Warning: ${message}\n`);
      const reports = readReportFile(file, readSettingsFrom(options), warn);
      if (out !== undefined) writeTable(out, file, reports);
      process.stdout.write(`${summaryLines(reports).join('\n')}\n`);
    });
}
