// A run as one HTML file. It has no script and loads nothing, so it can be mailed and kept.
import { stringify } from 'yaml';
import { crpsFigure, histogramFigure, profileFigure, rankFigure } from '../../common/figures/innovations.ts';
import { departureFigure, fateFigure, fitsIn, spreadFigure, trueErrorFigure } from '../../common/figures/operations.ts';
import { gapFigures, massFigure, noiseFigure } from '../../common/figures/surface.ts';
import { sectionFigure } from '../../common/figures/zonal.ts';
import { counted, decimal, minute, position, spaced, utc, whole } from '../../common/format.ts';
import { html, type Html } from '../../common/html.ts';
import { QUANTITY_LABELS } from '../../common/quantities.ts';
import { changeCells, desroziersTable, fitTable, gapTable, type Table } from '../../common/tables.ts';
import { alertsOf } from '../../engine/diagnostics/alerts.ts';
import type { CycleSummary } from '../../engine/diagnostics/cycle-summary.ts';
import { InputError } from '../../engine/errors.ts';
import { withAcknowledgements } from '../../engine/experiment/acknowledge.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { withLengthsInKm } from '../../engine/experiment/settings/shown.ts';
import { FATE_DESCRIPTIONS, FATE_NAMES } from '../../engine/observations/fates.ts';
import { VERSION } from '../../engine/version.ts';
import { summarise } from '../service/summary.ts';
import { fieldAt, zonalSpread } from '../service/views/fields.ts';
import { historyOf, memberSeries } from '../service/views/history.ts';
import { pooledInnovations } from '../service/views/innovations.ts';
import { heightGaps, stationTable } from '../service/views/reports.ts';
import type { Span } from '../service/views/store.ts';
import { mapPart } from './map.ts';
import { chartsPart, STYLE, tablePart } from './parts.ts';
import { alertPart, blocksPart, faultPart, logPart, runPart } from './shift.ts';

/** What needs every report, or every member, covers a month at six hours. The rest covers the whole run. */
const MOST_POOLED_CYCLES = 120;
const MOST_STATIONS = 25;

function fateTable(cycles: readonly CycleSummary[]): Table {
  const rows = FATE_NAMES.flatMap((fate) => {
    const counts = cycles.map(({ fates }) => fates[fate] ?? 0);
    const total = counts.reduce((sum, count) => sum + count, 0);
    return total ? [[spaced(fate), FATE_DESCRIPTIONS[fate], whole(counts.at(-1)), whole(total)]] : [];
  });
  return { head: ['Fate', 'Meaning', 'Last cycle', 'Whole run'], words: 2, rows };
}

function worstStations(folder: ExperimentFolder, span: Span): Table {
  const stations = stationTable(folder, { ...span, quantity: 'pressure' }).filter(({ rmsOmb }) => rmsOmb >= 0);
  return {
    head: ['Station', 'Source', 'Position', 'Latest fate', 'Accepted', 'Rejected', 'Mean O−B', 'RMS O−B'],
    words: 4,
    rows: stations
      .sort((a, b) => b.rmsOmb - a.rmsOmb)
      .slice(0, MOST_STATIONS)
      .map(({ station, source, latDeg, lonDeg, fate, accepted, rejected, meanOmb, rmsOmb }) => [
        ...[station, source, position(latDeg, lonDeg), spaced(fate)],
        ...[whole(accepted), whole(rejected), decimal(meanOmb), decimal(rmsOmb)],
      ]),
  };
}

function innovationParts(folder: ExperimentFolder, cycles: readonly CycleSummary[], span: Span): Html[] {
  return fitsIn(cycles).map(({ quantity, role }) => {
    const { label, units } = QUANTITY_LABELS[quantity];
    const pooled = pooledInnovations(folder, { ...span, quantity, role });
    const series = [
      { name: 'All', cycles: cycles.map(({ timeMs, fits }) => ({ timeMs, fit: fits[quantity]?.[role] })) },
    ];
    const overTime = [
      departureFigure(cycles, quantity, role),
      spreadFigure(cycles, quantity, role),
      crpsFigure(series, units),
    ];
    return html`<h2>${label}, ${role}</h2>
      <p class="muted">The histograms, the profile and the table pool the last ${counted(pooled.cycles, 'cycle')}.</p>
      ${chartsPart([...overTime, profileFigure(pooled, units), histogramFigure(pooled), rankFigure(pooled)])}
      ${role === 'assimilated' && tablePart(`Desroziers estimates (${units})`, desroziersTable(pooled.sources, role))}`;
  });
}

/** Of the cycles up to `timeMs`. Whatever needs a file that was not kept is left out. */
export function reportPage(folder: ExperimentFolder, { timeMs }: { timeMs: number }): string {
  const history = historyOf(folder);
  const cycles = history.cycles.filter((cycle) => cycle.timeMs <= timeMs);
  const last = cycles.at(-1);
  if (!last) throw new InputError(history.faults[0] ?? `${folder.path}: it has no finished cycle yet. Run it first.`);
  const at = { timeMs: last.timeMs };
  const span = { ...at, cycles: MOST_POOLED_CYCLES };
  const { name, model, members } = summarise(folder);
  const { settings } = folder.record(last.timeMs).run;
  const alerts = withAcknowledgements(folder, alertsOf(cycles));
  const changes = history.changes
    .filter((change) => change.timeMs <= timeMs)
    .map((change) => [minute(change.timeMs), ...changeCells(change)]);
  const seaLevel = fieldAt(folder, { ...at, variable: 'mean_sea_level_pressure' });
  const zonal = zonalSpread(folder, { ...at, variable: 'temperature' });
  const gaps = heightGaps(folder, at);
  const byMember = memberSeries(folder, span);
  const trueErrors = last.trueError ? (['surfacePressureHpa', 'temperatureK', 'windMPerS'] as const) : [];
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'; img-src data:"
        />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${name} – Windlass report</title>
        <link rel="icon" href="data:," />
        <style>
          ${STYLE}
        </style>
      </head>
      <body>
        <h1>${name}</h1>
        <p>
          ${model} · ${settings.filter.method} · ${members} members · ${counted(cycles.length, 'cycle')} from
          ${minute(cycles[0].timeMs)} to ${utc(last.timeMs)}
        </p>
        ${runPart(folder)}
        <h2>Alerts</h2>
        ${alerts.length ? alerts.map(alertPart) : html`<p>No alert was raised.</p>`} ${history.faults.map(faultPart)}
        <h2>The last cycle</h2>
        ${!!seaLevel && mapPart(`Sea-level pressure and O−B, ${utc(last.timeMs)}`, seaLevel, gaps)}
        ${tablePart('Fit to the reports', fitTable(last))}
        <h2>The run</h2>
        ${chartsPart([...trueErrors.map((size) => trueErrorFigure(cycles, size)), fateFigure(cycles), ...(zonal ? [sectionFigure(zonal, 'Temperature', 'K')] : [])])}
        ${tablePart('Reports by fate', fateTable(cycles))} ${innovationParts(folder, cycles, span)}
        <h2>Surface pressure and orography</h2>
        ${chartsPart([...(gaps ? gapFigures(gaps) : []), massFigure(byMember), noiseFigure(byMember)])}
        ${!!gaps && tablePart('O−B by height gap in the last cycle (hPa)', gapTable(gaps.classes))}
        ${tablePart('Stations with the largest pressure departures (hPa)', worstStations(folder, span))}
        <h2>Log</h2>
        ${logPart(folder, last.timeMs)}
        <h2>Settings</h2>
        ${blocksPart(settings, last.timeMs)}
        ${tablePart('Changes during the run', { head: ['From cycle (UTC)', 'Setting', 'Was', 'Became'], words: 4, rows: changes })}
        <details>
          <summary>Those of the last cycle</summary>
          <pre>${stringify(withLengthsInKm(settings))}</pre>
        </details>
        <p class="muted">Written by Windlass ${VERSION}.</p>
      </body>
    </html> `.text;
}
