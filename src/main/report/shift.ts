// The record of a shift in the report: how the run ended, the alerts, the blocks and the log.
import { minute, utc, whole } from '../../common/format.ts';
import { html, type Html } from '../../common/html.ts';
import type { SeenAlert } from '../../engine/experiment/acknowledge.ts';
import { blocksOf } from '../../engine/experiment/blocks.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import type { LogEntry } from '../../engine/experiment/log.ts';
import { describeCount, hasDied, runStateOf, shiftLog } from '../../engine/experiment/run-state.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { parseTime } from '../../engine/formats/time.ts';
import { tablePart } from './parts.ts';

const MOST_ENTRIES = 1000;

export const faultPart = (fault: string): Html => html`<div class="alert red"><p>${fault}</p></div>`;

export function alertPart({ severity, title, text, remedy, fromMs, toMs, acknowledged: seen }: SeenAlert): Html {
  const when = fromMs === toMs ? utc(toMs) : `${minute(fromMs)} to ${utc(toMs)}`;
  const answer = seen && `Acknowledged at ${utc(seen.at)}${seen.by ? ` by ${seen.by}` : ''}. ${seen.note ?? ''}`;
  return html`<div class="alert ${severity}">
    <p><b>${title}</b> <span class="muted">${severity} alert, ${when}</span></p>
    <p>${text} ${remedy}</p>
    ${!!answer && html`<p class="muted">${answer}</p>`}
  </div>`;
}

/** How the experiment stands as the report is written. */
export function runPart(folder: ExperimentFolder): Html {
  const run = runStateOf(folder);
  if (hasDied(run)) return faultPart(`${run.at ? `${utc(run.at)}: ` : ''}${run.message}`);
  return html`<p>
    The experiment ${run.state === 'running' ? 'is' : 'has'} ${run.state}, with ${describeCount(run)} done.
  </p>`;
}

export function blocksPart(settings: Settings, timeMs: number): Html | undefined {
  const rows = blocksOf(settings, timeMs)
    .filter(({ expired }) => !expired)
    .map(({ station, source, until, reason = '' }) => [station, source, until ? minute(until) : 'no end', reason]);
  return tablePart('Stations blocked in the last cycle', {
    head: ['Station', 'Source', 'Until (UTC)', 'Reason'],
    words: 4,
    rows,
  });
}

/** A report that ends with an earlier cycle ends its log where the log turns to a later one. */
function entriesUpTo(entries: readonly LogEntry[], timeMs: number): readonly LogEntry[] {
  const end = entries.findIndex(({ cycle, setAside }) => cycle && !setAside && parseTime(cycle) > timeMs);
  return end < 0 ? entries : entries.slice(0, end);
}

export function logPart(folder: ExperimentFolder, timeMs: number): Html {
  const { entries, faults } = shiftLog(folder);
  const covered = timeMs === folder.cycleTimes().at(-1) ? entries : entriesUpTo(entries, timeMs);
  const rows = covered
    .slice(-MOST_ENTRIES)
    .map(({ at, type, severity, cycle, setAside, message, by }) => [
      minute(at),
      type === 'alert' ? `${severity} alert` : type,
      cycle ? `${minute(cycle)}${setAside ? ' (set aside)' : ''}` : '',
      by ? `${message} (${by})` : message,
    ]);
  const title = `Runs, warnings, alerts and changes${covered.length > rows.length ? `: the latest ${whole(rows.length)} of ${whole(covered.length)}` : ''}`;
  const table = tablePart(title, { head: ['Time (UTC)', 'Event', 'Cycle (UTC)', 'What happened'], words: 4, rows });
  return html`${faults.map(faultPart)}
    <div class="log">${table ?? html`<p>The log is empty.</p>`}</div>`;
}
