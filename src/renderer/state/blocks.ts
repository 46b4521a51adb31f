// The blocks of stations, as they stand for the next cycle.
import { shallowRef } from 'vue';
import { experiment } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';

export const blocks = useLoaded(
  'blocks',
  () => (experiment.value ? {} : undefined),
  () => [experiment.value?.revision, experiment.value?.settingsRevision],
);

export const blockOf = (source: string, station: string) =>
  blocks.value?.blocks.find((block) => block.source === source && block.station === station && !block.expired);

/** The station for which the dialog is open. */
export const blocking = shallowRef<{ source: string; station: string }>();
