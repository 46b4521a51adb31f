import type { Grid } from './grid.ts';

/** Where a weather model's fields lie, and the ground beneath them. */
export interface SigmaGeometry {
  readonly grid: Grid;
  /** Pressure over surface pressure at the centre of each layer, top to bottom. */
  readonly sigma: Float64Array;
  /** Heights in metres, [lon, lat]. */
  readonly orographyM: {
    /** The ground that the dynamics feel, and so the one that surface pressure belongs to. */
    readonly dynamics: Float32Array;
    /** The relief averaged over each cell, before any truncation or learning. */
    readonly raw: Float32Array;
  };
}

/** One member's atmosphere in SI units, or an increment to it. */
export interface SigmaFields {
  /** ln(surface pressure / 1 Pa), [lon, lat]. */
  readonly logSurfacePressure: Float32Array;
  /** [level, lon, lat]: winds in m/s, temperature in K, and a moist model's tracers in kg/kg under ERA5's names. */
  readonly levels: {
    readonly u_component_of_wind: Float32Array;
    readonly v_component_of_wind: Float32Array;
    readonly temperature: Float32Array;
  } & Readonly<Record<string, Float32Array>>;
}

/** The fields on levels that every weather model has. */
export const WINDS_AND_TEMPERATURE = ['u_component_of_wind', 'v_component_of_wind', 'temperature'] as const;

export const LOG_SURFACE_PRESSURE = 'log_surface_pressure';

/** Fields of the same names, each from a function of the old one. */
export function mapFields(
  { logSurfacePressure, levels }: SigmaFields,
  change: (field: Float32Array, name: string) => Float32Array,
): SigmaFields {
  return {
    logSurfacePressure: change(logSurfacePressure, LOG_SURFACE_PRESSURE),
    levels: Object.fromEntries(
      Object.entries(levels).map(([name, field]) => [name, change(field, name)]),
    ) as SigmaFields['levels'],
  };
}

/** Any other field on levels is a mass fraction of water, such as the humidity. */
export const isTracer = (name: string): boolean => !WINDS_AND_TEMPERATURE.some((other) => other === name);
