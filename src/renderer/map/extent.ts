// The part of the Earth that all the maps show.
import { shallowRef, watch } from 'vue';
import { regionOf, type Extent, type MapPositions, type Region } from '../../common/map/projection.ts';
import { experiment } from '../service/client.ts';
import { choiceOf, optionsOf } from '../state/choices.ts';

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

export const currentExtent = (): Extent =>
  extentChoice.value === 'network' ? (region.value ?? 'globe') : extentChoice.value;
