// From what a map is to show, to the painters of its layers. Each is drawn again only when its own inputs change.
import type { GeoProjection } from 'd3-geo';
import { computed, shallowRef, watchEffect, type Ref } from 'vue';
import { colourScale, type ColourScale } from '../../common/map/colour-scale.ts';
import { COARSE_EARTH, earthOf, type Earth } from '../../common/map/earth.ts';
import { pressureChart } from '../../common/map/isobars.ts';
import { MARK_KINDS, MARKS_COVERED, placeMarks, type Marks } from '../../common/map/marks.ts';
import type { Size } from '../../common/map/projection.ts';
import { latticeOf, sampleLattice } from '../../common/map/sample.ts';
import type { GlobalField } from '../../common/plotted.ts';
import { isDark } from '../theme.ts';
import type { Legend } from './draw-legend.ts';
import { drawMarks } from './draw-marks.ts';
import { drawCoasts, drawField, drawGround, drawIsobars, drawLabels, shapesOf, type Sheet } from './draw.ts';

export interface MapContent {
  readonly fill?: {
    readonly field: GlobalField;
    readonly scale: ColourScale;
    readonly label: string;
    readonly units: string;
  };
  /** Sea-level pressure in hPa. */
  readonly isobars?: GlobalField;
  /** Their values are departures of some kind, which `label` names. */
  readonly marks?: Marks & { readonly label?: string; readonly units?: string };
}

/** In pixels to a radian. From here on the coarse coasts show their corners. */
const FINE_SCALE = 900;

/** The corner that the zoom buttons cover, with room for half a label. */
const BUTTONS = { width: 50, height: 84 };

const fineEarth = shallowRef<Earth>();
let loadingFineEarth: Promise<unknown> | undefined;

export const titled = ({ label = '', units }: { label?: string; units?: string }): string =>
  units ? `${label} (${units})` : label;

export function useLayers(content: MapContent, projection: Ref<GeoProjection>, size: Ref<Size>) {
  const isClose = computed(() => projection.value.scale() > FINE_SCALE);
  watchEffect(() => {
    if (!isClose.value) return;
    loadingFineEarth ??= import('world-atlas/countries-50m.json').then(
      (atlas) => (fineEarth.value = earthOf(atlas.default)),
    );
  });
  const shapes = computed(() => shapesOf((isClose.value && fineEarth.value) || COARSE_EARTH, projection.value));
  const lattice = computed(() => latticeOf(projection.value, size.value));
  const chart = computed(() => content.isobars && pressureChart(content.isobars, projection.value, lattice.value));
  const placed = computed(() => (content.marks ? placeMarks(content.marks, projection.value) : []));
  const hasFill = computed(() => Boolean(content.fill));
  const markScale = computed(() => {
    const { value, kind } = content.marks ?? {};
    const coloured = value?.filter((_, n) => kind?.[n] !== 'rejected');
    return coloured?.length ? colourScale('diverging', coloured, isDark.value, MARKS_COVERED) : undefined;
  });

  const painters: ((sheet: Sheet) => void)[] = [
    (sheet) => {
      if (!content.fill) return drawGround(sheet, shapes.value);
      drawField(
        sheet,
        shapes.value,
        lattice.value,
        sampleLattice(content.fill.field, lattice.value),
        content.fill.scale,
      );
    },
    (sheet) => drawCoasts(sheet, shapes.value, hasFill.value),
    (sheet) => drawIsobars(sheet, shapes.value, chart.value?.isobars ?? []),
    (sheet) => drawMarks(sheet, placed.value, markScale.value),
    (sheet) =>
      drawLabels(
        sheet,
        chart.value?.labels.filter(({ x, y }) => x < sheet.size.width - BUTTONS.width || y > BUTTONS.height) ?? [],
      ),
  ];

  const legend = computed((): Legend => {
    const { fill, marks } = content;
    const offMap = (marks?.latDeg.length ?? 0) - placed.value.length;
    return {
      bars: [
        ...(fill ? [{ label: titled(fill), scale: fill.scale }] : []),
        ...(marks && markScale.value ? [{ label: titled(marks), scale: markScale.value }] : []),
      ],
      kinds: MARK_KINDS.filter((kind) => marks?.kind?.includes(kind)),
      note: [chart.value && `Isobars every ${chart.value.stepHpa} hPa`, offMap && `${offMap} off the map`]
        .filter(Boolean)
        .join(' · '),
    };
  });
  return { painters, placed, legend };
}
