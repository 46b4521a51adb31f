// Coasts and borders, from Natural Earth by way of the world-atlas package.
import { geoGraticule, type GeoPermissibleObjects } from 'd3-geo';
import { feature, mesh } from 'topojson-client';
import coarse from 'world-atlas/countries-110m.json' with { type: 'json' };

export interface Earth {
  readonly land: GeoPermissibleObjects;
  readonly borders: GeoPermissibleObjects;
}

export function earthOf(atlas: unknown): Earth {
  const topology = atlas as Parameters<typeof feature>[0];
  const countries = topology.objects.countries as Parameters<typeof mesh>[1];
  return { land: feature(topology, topology.objects.land), borders: mesh(topology, countries, (a, b) => a !== b) };
}

export const COARSE_EARTH = earthOf(coarse);
export const GRATICULE = geoGraticule().step([30, 30])();
