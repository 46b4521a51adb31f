// Values in another unit than their file says, or of another kind of pressure.
import { METRES_PER_FOOT } from '../../constants.ts';
import type { Feedback } from '../feedback.ts';
import { altimeterToStation, stationToAltimeter } from '../pressure.ts';
import { reductionOf } from '../row-pressures.ts';
import { simplifyName } from '../spelling.ts';
import { VARIABLES } from '../variables.ts';
import { conversionWithin } from '../variables/units.ts';
import { areasOf, median, medianSize, someOf } from './areas.ts';
import type { Sign } from './fault.ts';

/** A way to read a value, which gives the value that the file should have had. */
type Reading = readonly [meaning: string, read: (value: number, elevationM: number) => number];

function readingsOf(feedback: Feedback, row: number): Reading[] {
  const { unitFamily } = VARIABLES[feedback.variable[row]];
  const units = unitFamily.advice.split(/, | or /).flatMap((unit): Reading[] => {
    const to = conversionWithin(unitFamily, simplifyName(unit));
    return to ? [[`it is in ${unit}`, (value) => to.scale * value + to.offset]] : [];
  });
  const reduction = reductionOf(feedback, row);
  if (!reduction) return units;
  if (reduction !== 'none') return [...units, ['it is a station pressure', stationToAltimeter]];
  return [
    ...units,
    ['it is reduced to sea level', altimeterToStation],
    ['the elevations are in feet', (hpa, m) => altimeterToStation(stationToAltimeter(hpa, METRES_PER_FOOT * m), m)],
  ];
}

const FEWEST_VALUES = 5;
/** The values must be this many spreads off, and another reading must fit this many times better. */
const GAIN = 5;

/** The rows are of one source, variable and hour, and may have impossible values. */
export function wrongUnit(feedback: Feedback, all: readonly number[], fromMs: number): Sign | undefined {
  const rows = someOf(all, 100);
  const { value, elevationM, background, backgroundSpread, variable } = feedback;
  // A value that is always the same is a fill value.
  if (new Set(rows.map((row) => value[row])).size < FEWEST_VALUES) return undefined;
  const isAltimeter = reductionOf(feedback, rows[0]) === 'standard';
  const misfitOf = (read: Reading[1]): number =>
    medianSize(
      rows.map((row) => {
        const meant = read(value[row], elevationM[row] || 0);
        return (isAltimeter ? altimeterToStation(meant, elevationM[row]) : meant) - background[row];
      }),
    );
  const misfit = misfitOf((given) => given);
  if (!(misfit > GAIN * median(rows.map((row) => backgroundSpread[row])))) return undefined;
  const [best] = readingsOf(feedback, rows[0])
    .map(([meaning, read]) => ({ meaning, misfit: misfitOf(read) }))
    .filter((reading) => GAIN * reading.misfit < misfit)
    .sort((a, b) => a.misfit - b.misfit);
  if (!best) return undefined;
  const usual = Number(median(rows.map((row) => value[row])).toPrecision(6));
  const evidence = `has values such as ${usual} ${VARIABLES[variable[rows[0]]].units}, which fit the background only if ${best.meaning}.`;
  return { kind: 'unit', fromMs, evidence };
}

/** Knots are too near m/s for single values to show them. The rows are both components of one source's winds. */
export function windsTooFast(feedback: Feedback, rows: readonly number[], fromMs: number): Sign | undefined {
  const { observed, background, backgroundSpread, error } = feedback;
  const sum = (square: (row: number) => number): number => rows.reduce((total, row) => total + square(row), 0);
  const expected = sum((row) => background[row] ** 2 + backgroundSpread[row] ** 2 + error[row] ** 2);
  const ratio = Math.sqrt(sum((row) => observed[row] ** 2) / expected);
  // A jet that the ensemble lacks can double the winds of a few areas.
  if (!(ratio > 1.4 + 15 / new Set(rows.map(areasOf(feedback))).size)) return undefined;
  const unit = ratio < 2.7 ? 'knots' : 'km/h';
  return {
    kind: 'unit',
    fromMs,
    evidence: `is ${ratio.toFixed(1)} times as strong as in the background, as if it were in ${unit}.`,
  };
}
