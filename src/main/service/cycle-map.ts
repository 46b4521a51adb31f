// What the map shows of one stored cycle.
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { valuesOf } from '../../engine/formats/netcdf/dataset.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { FATE, FATE_NAMES, isAccepted } from '../../engine/observations/fates.ts';
import type { Feedback } from '../../engine/observations/feedback.ts';
import type { CycleMap, StationMark } from './contract.ts';

/** These rows say nothing against their station, so a cross would mislead. */
const SET_ASIDE = new Set([FATE.thinned, FATE.superseded, FATE.duplicate, FATE.unsupported_variable]);

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Of each station's assimilated, monitored and rejected reports, the one nearest the analysis time. */
function rowsShown({ length, fate, station, latDeg, lonDeg, timeMs, analysisTimeMs }: Feedback): number[] {
  const offsetMs = (row: number): number => Math.abs(timeMs[row] - analysisTimeMs);
  const nearest = new Map<string, number>();
  for (let row = 0; row < length; row++) {
    const onEarth = Math.abs(latDeg[row]) <= 90 && Math.abs(lonDeg[row]) <= 180;
    if (!onEarth || SET_ASIDE.has(fate[row])) continue;
    const key = `${isAccepted(fate[row]) ? fate[row] : 'rejected'} ${station[row]} ${latDeg[row]} ${lonDeg[row]}`;
    const other = nearest.get(key);
    if (other === undefined || offsetMs(row) < offsetMs(other)) nearest.set(key, row);
  }
  return [...nearest.values()];
}

function markOf(feedback: Feedback, row: number): StationMark {
  const observed = feedback.observed[row];
  return {
    station: feedback.stationNames[feedback.station[row]],
    source: feedback.sources[feedback.source[row]].name,
    timeMs: feedback.timeMs[row],
    latDeg: feedback.latDeg[row],
    lonDeg: feedback.lonDeg[row],
    fate: FATE_NAMES[feedback.fate[row]],
    observedHpa: finite(observed),
    ombHpa: finite(observed - feedback.background[row]),
    omaHpa: finite(observed - feedback.analysis[row]),
  };
}

export function readCycleMap(folder: ExperimentFolder, time: string): CycleMap {
  const [timeMs] = folder.selectCycles(time);
  const analysis = folder.analysis(timeMs);
  const feedback = folder.feedback(timeMs);
  return {
    time: formatTime(timeMs),
    seaLevelPressureHpa: {
      longitudes: analysis.dimensions.longitude,
      latitudesDeg: [...valuesOf(analysis, 'latitude', Float64Array)],
      // Whole pascals are finer than any isobar, and a third as long in JSON.
      values: Array.from(valuesOf(analysis, 'mean_sea_level_pressure', Float32Array), (pa) => Math.round(pa) / 100),
    },
    stations: rowsShown(feedback).map((row) => markOf(feedback, row)),
  };
}
