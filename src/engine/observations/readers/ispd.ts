// The text files of NOAA's surface-pressure reanalyses: the International Surface Pressure Databank (ISPD), its
// feedback, and psobs1. Each line has one pressure in hPa, and an offset in hours from the analysis time.
import { formatTime, HOUR_MS, MINUTE_MS, parseTime } from '../../formats/time.ts';
import { SEA_LEVEL_PRESSURE, STATION_PRESSURE, VARIABLES } from '../variables.ts';
import { fileTimeMs, statedTimeMs } from './dates.ts';
import { RowFault } from './faults.ts';
import { readLines, type Reader, type ReaderInput, type ReaderOutput } from './reader.ts';

// A number too large for its columns shifts the rest of the line, so fields are found by their form.
const REAL = String.raw`\s+(-?\d{0,6}\.\d{1,6})`;
const WHOLE = String.raw`\s+(-?\d{1,6}\.?\d?)`;
/** Longitude, latitude, elevation, offset and pressure. */
const REPORT = REAL + REAL + WHOLE + REAL + REAL;
/** Fortran writes a missing bias as 0.10E+31, or as stars. */
const ANY = String.raw`\s+(?:-?\d{0,6}\.\d{1,6}(?:[eE][+-]\d\d)?|\*{1,12}|NaN)`;

const ISPD = new RegExp(String.raw`^\s{0,9}(\d{12})\w{7}\s+(\d{3})\s+\S${REPORT}`);
/** What follows the pressure. Each captures the error; the name and the id come next. */
const FEEDBACK = new RegExp(String.raw`^${ANY}${REAL}${ANY}(?:\s+-?\d){6}(?:${ANY}){6}\s+-?\d{1,6}`);
const WITH_BIAS = new RegExp(String.raw`^${ANY}${ANY}(?=\s{1,8}\S)${REAL}`);
const PLAIN = new RegExp(`^${ANY}${REAL}`);
const [ID_START, ID_END] = [32, 45];
const PSOBS = new RegExp(String.raw`^(.{0,12}?)\s(\d{3})${REPORT}(?:${ANY})?${REAL}\s*$`);

const MISSING = 9999;

/** `fields` are the type of report, then those of `REPORT`. */
function addReport(
  input: ReaderInput,
  output: ReaderOutput,
  timeMs: number,
  station: string,
  fields: number[],
  error: number,
) {
  const [reportType, lonDeg, latDeg, elevation, , hpa] = fields;
  // Marine reports (180), those with only a sea-level pressure (183) and cyclone positions (300 up) are put at height 0.
  const isSeaLevel = elevation === 0 && (reportType === 180 || reportType === 183 || reportType >= 300);
  const elevationM = Math.abs(elevation) >= MISSING ? NaN : elevation;
  output.add(
    input.stations.fillGaps({ timeMs, station, latDeg, lonDeg, elevationM }),
    VARIABLES[isSeaLevel ? SEA_LEVEL_PRESSURE : STATION_PRESSURE],
    Math.abs(hpa) >= MISSING ? NaN : hpa,
    { reportedError: error > 0 && error < 99 ? error : NaN, reportType },
  );
}

/** Offsets have two decimals, which is 36 seconds, and reports are made on the minute. */
const offsetMs = (hours: number): number => Math.round(hours * 60) * MINUTE_MS;

export const ispdReader: Reader = {
  recognises: ({ head }) => head.some((text) => ISPD.test(text)),
  read(input, output) {
    // Any other date in a name is more likely that of a download than of the analysis.
    const names = input.names.filter((name) => /(?<!\d)\d{10}(?!\d)/.test(name));
    const analysisMs = statedTimeMs({ ...input, names }, true);
    let [isFeedback, hasWarned] = [false, false];
    readLines(input, output, (text, line) => {
      const report = ISPD.exec(text);
      const rest = text.slice(report?.[0].length);
      const feedback = FEEDBACK.exec(rest);
      const more = feedback ?? WITH_BIAS.exec(rest) ?? PLAIN.exec(rest);
      if (!report || !more) throw new RowFault('this is not a whole ISPD report. Compare it with the other lines.');
      isFeedback ||= feedback !== null;
      const fields = report.slice(2).map(Number);
      const offset = offsetMs(fields[4]);
      // The id opens with the date and hour. Its minutes may be 99, but the offset has those too.
      const ownMs = parseTime(report[1].slice(0, 10)) + (((offset % HOUR_MS) + HOUR_MS) % HOUR_MS);
      let timeMs = analysisMs === undefined ? ownMs : analysisMs + offset;
      if (Number.isNaN(timeMs)) timeMs = fileTimeMs(input, true, `the id in line ${line} gives no time`) + offset;
      if (Math.abs(timeMs - ownMs) > HOUR_MS && !hasWarned) {
        output.warn(
          `${input.path}, line ${line}: the analysis time puts this report at ${formatTime(timeMs)}, but its id says ` +
            `${formatTime(ownMs)}. Check the file's name and the setting "time".`,
        );
        hasWarned = true;
      }
      if (!output.wants(timeMs)) return;
      const labels = rest.slice(more[0].length);
      const station = labels.slice(ID_START, ID_END).trim() || labels.slice(0, ID_START).trim();
      addReport(input, output, timeMs, station, fields, Number(more[1]));
      const second = parseFloat(rest);
      if (!feedback && second < MISSING && fields[3] !== 0) output.passOver('sea_level_pressure_beside_the_chosen_one');
    });
    return isFeedback ? 'ISPD feedback' : 'ISPD text';
  },
};

export const psobsReader: Reader = {
  recognises: ({ head }) => head.some((text) => PSOBS.test(text)),
  read(input, output) {
    const analysisMs = fileTimeMs(input, true, 'psobs gives only the hours from an analysis time');
    readLines(input, output, (text) => {
      const [, station, ...numbers] = PSOBS.exec(text) ?? [];
      if (station === undefined)
        throw new RowFault('this is not a whole psobs report. Compare it with the other lines.');
      const fields = numbers.map(Number);
      addReport(input, output, analysisMs + offsetMs(fields[4]), station.trim(), fields, fields[6]);
    });
    return 'psobs text';
  },
};
