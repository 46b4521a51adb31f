import { lab } from 'd3-color';
import { geoDistance } from 'd3-geo';
import { expect, it } from 'vitest';
import { pressureCentres } from '../../src/common/map/centres.ts';
import { bandOf, colourScale } from '../../src/common/map/colour-scale.ts';
import { pressureChart } from '../../src/common/map/isobars.ts';
import { placeMarks } from '../../src/common/map/marks.ts';
import { placeAt, projectionOf, regionOf } from '../../src/common/map/projection.ts';
import { latticeOf } from '../../src/common/map/sample.ts';

const SIZE = { width: 900, height: 600 };
/** The low lies across the date line, and the high across Greenwich, where the grid's rows end. */
const [LOW, HIGH] = [
  [179, 55],
  [-1, 40],
];
const bump = (centre, place) => Math.exp(-((geoDistance(centre, place) / 0.2) ** 2));
const hpaAt = (place) => 1013 - 31 * bump(LOW, place) + 18 * bump(HIGH, place);

const latitudesDeg = Array.from({ length: 64 }, (_, j) => -90 + (180 * (j + 0.5)) / 64);
const values = latitudesDeg.flatMap((lat) => Array.from({ length: 128 }, (_, i) => hpaAt([(360 * i) / 128, lat])));
const field = { longitudes: 128, latitudesDeg, values, least: Math.min(...values), most: Math.max(...values) };

it('finds highs and lows between the points of the grid', () => {
  const centres = pressureCentres(field);
  expect(centres.map(({ letter, hpa }) => [letter, Math.round(hpa)])).toEqual([
    ['L', 982],
    ['H', 1031],
  ]);
  centres.forEach(({ lonDeg, latDeg }, n) => expect(geoDistance([lonDeg, latDeg], [LOW, HIGH][n])).toBeLessThan(0.005));
});

it.each(['globe', 'north', regionOf({ lonDeg: [160, -160, 180], latDeg: [45, 45, 70] })])(
  'draws isobars where the field has their values (%#)',
  (extent) => {
    const projection = projectionOf(extent, SIZE, { k: 1.1, x: -40, y: -20 });
    const { isobars } = pressureChart(field, projection, latticeOf(projection, SIZE));
    const misses = isobars.flatMap(({ hpa, points }) =>
      points.map((point) => placeAt(projection, point)).flatMap((place) => (place ? Math.abs(hpaAt(place) - hpa) : [])),
    );
    expect(misses.length).toBeGreaterThan(200);
    expect(Math.max(...misses)).toBeLessThan(0.5);
  },
);

it('leaves the far hemisphere off a polar map', () => {
  const marks = placeMarks({ lonDeg: [0, 0, 90], latDeg: [-60, 90, 5] }, projectionOf('north', SIZE));
  expect(marks.map(({ index, x, y }) => [index, Math.round(x), Math.round(y)])).toEqual([[1, 450, 300]]);
});

it.each([false, true])(
  'centres a diverging scale on zero, with lightness that changes steadily to each side (dark: %s)',
  (dark) => {
    for (const sample of [[0.3, 7, null], [-1e-5], [0, 0], []]) {
      const scale = colourScale('diverging', sample, dark);
      const middle = (scale.colours.length - 1) / 2;
      expect([bandOf(scale, 0), scale.edges[0]]).toEqual([middle, -scale.edges.at(-1)]);
      const lightness = scale.colours.map((colour) => (dark ? -1 : 1) * lab(colour).l);
      lightness.slice(1).forEach((value, n) => expect(value > lightness[n]).toBe(n < middle));
    }
  },
);

it.each(['value', 'size', 'sea level'])('gives a constant field a %s scale that holds it', (kind) => {
  const { edges, colours } = colourScale(kind, [1.06, 1.06], false);
  expect([edges[0] <= 1.06, edges.at(-1) >= 1.06, colours.length]).toEqual([true, true, edges.length - 1]);
});
