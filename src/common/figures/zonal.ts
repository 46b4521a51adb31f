// The spread of one variable, averaged around each circle of latitude.
import type { ZonalSpread } from '../plotted.ts';
import type { Axis, Datum, Figure } from './figure.ts';

const LATITUDE: Axis = { label: 'Latitude', units: '°N', min: -90, max: 90, step: 30 };

/** `level` counts from the top, and is ignored for a field of the surface. */
export function zonalFigure(zonal: ZonalSpread, label: string, units: string, level: number): Figure {
  const { latitudesDeg, sigma } = zonal;
  const first = Math.max(0, Math.min(level, sigma.length - 1)) * latitudesDeg.length;
  const along = (values?: number[]): Datum[] => latitudesDeg.map((lat, j) => [lat, values?.[first + j] ?? null]);
  return {
    title: 'Zonal-mean spread',
    help: 'Root mean squares around each circle of latitude.',
    x: LATITUDE,
    y: { label: sigma.length ? `${label} at σ ${sigma[first / latitudesDeg.length].toFixed(2)}` : label, units },
    series: [
      { name: 'Background', colour: 'background', data: along(zonal.background) },
      { name: 'Analysis', colour: 'analysis', data: along(zonal.analysis) },
      { name: 'True error', colour: 'text', style: 'dashed', data: along(zonal.error) },
    ],
  };
}

export function sectionFigure({ latitudesDeg, sigma, analysis }: ZonalSpread, label: string, units: string): Figure {
  return {
    title: label ? `${label}: spread by level` : 'Spread by level',
    help: 'The analysis spread at every level, as a root mean square around each circle of latitude.',
    x: LATITUDE,
    y: { label: 'σ', units: 'p/ps', downward: true },
    series: [],
    cells: sigma.length ? { label: 'Spread', units, x: latitudesDeg, y: sigma, values: analysis } : undefined,
  };
}
