import { select } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent } from 'd3-zoom';
import { computed, onMounted, shallowRef, watch, type Ref } from 'vue';
import type { Size } from '../../common/map/projection.ts';

const MOST_ZOOM = 24;

/** During a gesture the drawn map is only stretched, by `stretch`. It is drawn again when the gesture ends. */
export function useZoom(frame: Readonly<Ref<HTMLElement | null>>, size: Ref<Size>, isRegional: () => boolean) {
  const live = shallowRef(zoomIdentity);
  const settled = shallowRef(zoomIdentity);
  const behaviour = zoom<HTMLElement, unknown>()
    .clickDistance(4)
    .duration(0)
    .on('zoom', ({ transform }: D3ZoomEvent<HTMLElement, unknown>) => (live.value = transform))
    .on('end', () => (settled.value = live.value));
  const element = () => select(frame.value as HTMLElement);

  function reset(): void {
    const { width, height } = size.value;
    // A region can be left for its surroundings. The globe and the polar caps have none.
    const reach = isRegional() ? 1 : 0;
    behaviour.scaleExtent([isRegional() ? 0.4 : 1, MOST_ZOOM]).translateExtent([
      [-reach * width, -reach * height],
      [(1 + reach) * width, (1 + reach) * height],
    ]);
    behaviour.transform(element(), zoomIdentity);
  }
  onMounted(() => element().call(behaviour));
  watch(size, reset);

  const stretch = computed(() => {
    const k = live.value.k / settled.value.k;
    return `translate(${live.value.x - k * settled.value.x}px, ${live.value.y - k * settled.value.y}px) scale(${k})`;
  });
  return { settled, stretch, reset, zoomBy: (factor: number): void => behaviour.scaleBy(element(), factor) };
}
