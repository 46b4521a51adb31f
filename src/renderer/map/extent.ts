// The part of the Earth that all the maps show, and how far they are zoomed.
import { computed, shallowRef, watch } from 'vue';
import { regionOf, type Extent, type MapPositions, type Region } from '../../common/map/projection.ts';
import { experiment } from '../service/client.ts';
import { choiceOf, optionsOf } from '../state/choices.ts';
import type { Framing } from './zoom.ts';

const region = shallowRef<Region>();
watch(
  () => experiment.value?.path,
  () => (region.value = undefined),
);

/** The first region found is kept, so that the map stands still from cycle to cycle. */
export function noteNetwork(stations: MapPositions): void {
  if (!stations.latDeg.length) return;
  const found = regionOf(stations);
  if (!region.value || !found) region.value = found;
}

export const extentChoice = choiceOf(
  () =>
    optionsOf({ network: 'Network', globe: 'Globe', north: 'North pole', south: 'South pole' }).slice(
      region.value ? 0 : 1,
    ),
  'network',
);

export const extent = computed((): Extent =>
  extentChoice.value === 'network' ? (region.value ?? 'globe') : extentChoice.value,
);

export const framing = shallowRef<Framing>();
watch([extent, () => experiment.value?.path], () => (framing.value = undefined));
