/** Boxes in degrees, with the southern and western edges inside. The first three divide the globe between them. */
export const REGIONS = {
  'NH extratropics': { south: 20, north: 91, west: -180, east: 181 },
  Tropics: { south: -20, north: 20, west: -180, east: 181 },
  'SH extratropics': { south: -90, north: -20, west: -180, east: 181 },
  'North America': { south: 25, north: 60, west: -145, east: -50 },
  Europe: { south: 25, north: 70, west: -10, east: 28 },
  Asia: { south: 25, north: 65, west: 60, east: 145 },
  Australasia: { south: -55, north: -10, west: 90, east: 181 },
  Arctic: { south: 60, north: 91, west: -180, east: 181 },
  Antarctic: { south: -90, north: -60, west: -180, east: 181 },
};

export type RegionName = keyof typeof REGIONS;

export const REGION_NAMES = Object.keys(REGIONS) as RegionName[];

export function isInRegion(region: RegionName, latDeg: number, lonDeg: number): boolean {
  const { south, north, west, east } = REGIONS[region];
  return latDeg >= south && latDeg < north && lonDeg >= west && lonDeg < east;
}
