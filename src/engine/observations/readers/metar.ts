// Raw METAR and SPECI (WMO FM 15 and 16), in bulletins or one to a line.
import { DAY_MS, HPA_PER_INHG } from '../../constants.ts';
import { linesOf } from '../../formats/text.ts';
import { formatTime, parseTime } from '../../formats/time.ts';
import { fileTimeMs, nearestWithDay } from './dates.ts';
import { quoted } from './faults.ts';
import { scaled } from './measures.ts';
import { addPressures, type Reader, type ReaderInput, type ReaderOutput } from './reader.ts';
import { remedyBy } from './settings.ts';

/** The words that open a report, up to its day and time. Some centres leave out the Z. */
const OPENING =
  /^(?:(\d{12}) )?((?:(?:METAR|SPECI|COR|AMD|RTD|TTF) ){0,3})(?!NEXT|LAST|AUTO|TILL)([A-Z][A-Z\d]{3}) (?:COR )?(\d\d)(\d\d)(\d\d)(Z?)(?= |$)/;
/** A bulletin's heading. Its first letters say what it holds: SA and SP are METAR and SPECI. */
const HEADING = /^([A-Z]{2})[A-Z]{2}(?:\d\d)? [A-Z]{4} \d{6}( [A-Z]{3})?$/;
/** The line that NOAA's files of single stations and cycles put before each report. */
const DATE_LINE = /^(\d{4})\/(\d\d)\/(\d\d) (\d\d:\d\d)$/;
/** What follows these is a forecast or a remark. */
const END_OF_BODY = /^(?:RMK|TEMPO|BECMG|NOSIG|INTER|FM\d{4})$/;
const OTHER_GROUPS = [
  ['wind_10m', /^(?:\d{3}|VRB)\d{2,3}(?:G\d{2,3})?(?:KT|MPS|KMH)$/],
  ['visibility', /^(?:\d{4}(?:NDV)?|[MP]?[\d/]{1,5}SM|CAVOK)$/],
  ['clouds', /^(?:(?:FEW|SCT|BKN|OVC|VV)\d{3}|CLR|SKC|NSC|NCD)/],
  ['temperature_2m', /^M?\d\d\/(?:M?\d\d|\/\/)?$/],
  ['dew_point_2m', /^M?\d\d\/M?\d\d$/],
] as const;
const MOST_GROUPS = 200;
/** Further than this from the file's time, the nearest month may be the wrong one. */
const SAFE_DAYS = 10;

interface Metar {
  readonly line: number;
  readonly station: string;
  readonly dayHourMinute: readonly [number, number, number];
  /** A whole date that stands before the report. */
  readonly stampMs: number | undefined;
  readonly isMarkedCorrected: boolean;
  readonly groups: string[];
}

const bodyOf = (groups: readonly string[]): readonly string[] => {
  const end = groups.findIndex((group) => END_OF_BODY.test(group));
  return end < 0 ? groups : groups.slice(0, end);
};

/** Station pressure (never given), altimeter setting and sea-level pressure, or NaN. */
export function metarPressuresHpa(groups: readonly string[]): [number, number, number] {
  const remarks = groups.includes('RMK') ? groups.slice(groups.indexOf('RMK')) : [];
  // Where a report has both A and Q, the first is the one observed and the other is converted from it.
  const setting = [...bodyOf(groups), ...remarks].find((group) => /^(?:A\d{4}|Q\d{4}(?:\.\d)?)$/.test(group));
  const altimeter = scaled(Number(setting?.slice(1)), setting?.[0] === 'A' ? HPA_PER_INHG / 100 : 1);
  const tenths = Number(groups.find((group) => /^SLP\d{3}$/.test(group))?.slice(3));
  // The group leaves out the hundreds, which are those that bring it nearest to the altimeter setting.
  const near = altimeter > 900 && altimeter < 1100 ? altimeter : 999.95;
  return [NaN, altimeter, (1000 * Math.round((near - tenths / 10) / 100) + tenths) / 10];
}

const tidy = (text: string): string =>
  text
    .replace(/[\s\p{Cc}"]+/gu, ' ')
    .trim()
    .toUpperCase();

function opening(text: string): RegExpExecArray | undefined {
  const match = OPENING.exec(text);
  if (!match) return undefined;
  const rest = text.slice(match[0].length);
  // A forecast opens in the same way, but goes on with its period.
  if (/^ \d{4}\/\d{4}(?: |$)/.test(rest)) return undefined;
  return match[7] || match[2] || /^ (?:AUTO|NIL|\w{5,9}(?:KT|MPS))\b/.test(rest) ? match : undefined;
}

/** A report runs over any number of lines, to its "=", the next report or the end of its bulletin. */
function* metarsIn(utf8: Buffer, output: ReaderOutput): Generator<Metar> {
  let open: Metar | undefined;
  let stampMs: number | undefined;
  let [line, isOtherBulletin, isCorrection] = [0, false, false];
  for (const raw of linesOf(utf8)) {
    line++;
    // The controls that start and end a bulletin end a report too.
    const parts = raw.replaceAll('\x01', '=').replaceAll('\x03', '=').split('=');
    for (const [index, text] of parts.map(tidy).entries()) {
      const [heading, date] = [HEADING.exec(text), DATE_LINE.exec(text)];
      const start = heading ? undefined : opening(text);
      if (
        open &&
        (index > 0 || heading || date || start || /^(?:NNNN|TAF\b.*|(?:METAR |SPECI )?\w{4} NIL)$/.test(text))
      ) {
        yield open;
        open = undefined;
      }
      if (heading) [isOtherBulletin, isCorrection] = [!/S[AP]/.test(heading[1]), / C[CO]/.test(heading[2] ?? '')];
      else if (date) stampMs = parseTime(`${date[1]}${date[2]}${date[3]}T${date[4]}`) || undefined;
      else if (start && (!isOtherBulletin || /METAR|SPECI/.test(start[2]))) {
        open = {
          line,
          station: start[3],
          dayHourMinute: [Number(start[4]), Number(start[5]), Number(start[6])],
          stampMs: parseTime(start[1] ?? '') || stampMs,
          isMarkedCorrected: isCorrection || /\bCOR /.test(start[0]),
          groups: text.slice(start[0].length + 1).split(' ', MOST_GROUPS),
        };
      } else if (open && text && open.groups.length < MOST_GROUPS) open.groups.push(...text.split(' ', MOST_GROUPS));
      else if (!open && !isOtherBulletin && /(?:^| )[AQ]\d{4}(?: |$)/.test(text)) {
        output.reject(line, `${quoted(text)} has a pressure, but no station and time like KDEN 011153Z. Correct it.`);
      }
    }
  }
  if (open) yield open;
}

function readMetars(input: ReaderInput, output: ReaderOutput): string {
  let fileMs: number | undefined;
  let distant = 0;
  const add = ({ line, station, dayHourMinute, stampMs, groups }: Metar): void => {
    if (groups[0] === 'NIL') return;
    const nearMs = stampMs ?? (fileMs ??= fileTimeMs(input, false, 'METAR gives no year or month'));
    const timeMs = nearestWithDay(nearMs, ...dayHourMinute);
    if (Number.isNaN(timeMs)) {
      const written = dayHourMinute.map((part) => String(part).padStart(2, '0')).join('');
      return output.reject(line, `${station} gives ${quoted(written)}, which is no day, hour and minute. Correct it.`);
    }
    if (Math.abs(timeMs - nearMs) > SAFE_DAYS * DAY_MS) distant++;
    if (!output.wants(timeMs)) return;
    const body = bodyOf(groups);
    for (const [name, pattern] of OTHER_GROUPS) if (body.some((group) => pattern.test(group))) output.passOver(name);
    const pressures = metarPressuresHpa(groups);
    if (pressures.every(Number.isNaN)) return;
    const sighting = input.stations.locate({ timeMs, station, latDeg: NaN, lonDeg: NaN, elevationM: NaN });
    addPressures(output, sighting, ...pressures);
  };
  // Corrections go last, as quality control keeps the last of a report's values.
  const corrections: Metar[] = [];
  for (const metar of metarsIn(input.text(), output)) {
    if (metar.isMarkedCorrected || /^(?:COR|CC[A-Z])$/.test(metar.groups[0])) corrections.push(metar);
    else add(metar);
  }
  corrections.forEach(add);
  if (distant && fileMs !== undefined) {
    output.warn(
      `${input.path}: ${distant} of its reports are over ${SAFE_DAYS} days from ${formatTime(fileMs)}, and are put in the ` +
        `nearest month. If that is wrong, ${remedyBy('time', 'the middle of their period')}.`,
    );
  }
  return 'METAR';
}

export const metarReader: Reader = {
  recognises: ({ head }) =>
    head.map(tidy).some((text) => opening(text) ?? /^S[AP]$/.test(HEADING.exec(text)?.[1] ?? '')),
  read: readMetars,
};
