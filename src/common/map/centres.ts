// The highs and lows of a field of sea-level pressure.
import { geoCircle } from 'd3-geo';
import type { GlobalField } from '../plotted.ts';
import { sampleField } from './sample.ts';

export interface Centre {
  readonly letter: 'H' | 'L';
  readonly lonDeg: number;
  readonly latDeg: number;
  readonly hpa: number;
  /** How far it stands out from the mean of the ring around it. */
  readonly depthHpa: number;
}

/** About 900 km: a synoptic system is an extreme over this distance, and a ripple is not. */
const RING_DEG = 8;
const LEAST_DEPTH_HPA = 1.2;
const AROUND = [-1, 0, 1].flatMap((east) => [-1, 0, 1].map((north) => [east, north]));

/** Climbs `sign` times the field, in ever smaller steps, to the extreme between the grid's points. */
function climb(field: GlobalField, sign: number, lonDeg: number, latDeg: number) {
  let best = { lonDeg, latDeg, hpa: sampleField(field, lonDeg, latDeg) };
  for (let stepDeg = 180 / field.longitudes; stepDeg > 0.02; stepDeg /= 2) {
    const from = best;
    for (const [east, north] of AROUND) {
      const place = { lonDeg: from.lonDeg + east * stepDeg, latDeg: from.latDeg + north * stepDeg };
      const hpa = sampleField(field, place.lonDeg, place.latDeg);
      if (sign * (hpa - best.hpa) > 0) best = { ...place, hpa };
    }
  }
  return best;
}

/** The deepest first. */
export function pressureCentres(field: GlobalField): Centre[] {
  const { longitudes, latitudesDeg, values } = field;
  const centres: Centre[] = [];
  for (let j = 1; j < latitudesDeg.length - 1; j++) {
    for (let i = 0; i < longitudes; i++) {
      const above = ([east, north]: number[]): number =>
        values[j * longitudes + i] - values[(j + north) * longitudes + ((i + east + longitudes) % longitudes)];
      const sign = Math.sign(above([1, 0]));
      if (!sign || AROUND.some((step) => sign * above(step) < 0)) continue;
      const { lonDeg, latDeg, hpa } = climb(field, sign, (360 * i) / longitudes, latitudesDeg[j]);
      const [ring] = geoCircle().center([lonDeg, latDeg]).radius(RING_DEG).precision(30)().coordinates;
      const depths = ring.map(([lon, lat]) => sign * (hpa - sampleField(field, lon, lat)));
      const depthHpa = depths.reduce((sum, depth) => sum + depth) / depths.length;
      if (Math.min(...depths) <= 0 || depthHpa < LEAST_DEPTH_HPA) continue;
      centres.push({
        letter: sign > 0 ? 'H' : 'L',
        lonDeg: lonDeg > 180 ? lonDeg - 360 : lonDeg,
        latDeg,
        hpa,
        depthHpa,
      });
    }
  }
  return centres.sort((a, b) => b.depthHpa - a.depthHpa);
}
