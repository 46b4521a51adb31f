import { select } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent } from 'd3-zoom';
import { computed, onMounted, shallowRef, watch, type Ref } from 'vue';
import { projectionOf, type Extent, type Point, type Size } from '../../common/map/projection.ts';

const MOST_ZOOM = 24;

/** A zoom that means the same on a map of any size: its factor, and the longitude and latitude at the middle. */
export interface Framing {
  readonly factor: number;
  readonly centre: Point;
}

/** During a gesture the drawn map is only stretched, by `stretch`. It is drawn again when the gesture ends. */
export function useZoom(
  frame: Readonly<Ref<HTMLElement | null>>,
  size: Ref<Size>,
  extent: () => Extent,
  framing: Ref<Framing | undefined>,
) {
  const live = shallowRef(zoomIdentity);
  const settled = shallowRef(zoomIdentity);
  const behaviour = zoom<HTMLElement, unknown>()
    .clickDistance(4)
    .duration(0)
    .on('zoom', ({ transform }: D3ZoomEvent<HTMLElement, unknown>) => (live.value = transform))
    .on('end', ({ sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      settled.value = live.value;
      if (sourceEvent) remember();
    });
  const element = () => select(frame.value as HTMLElement);
  const middle = (): Point => [size.value.width / 2, size.value.height / 2];

  function remember(): void {
    const centre = projectionOf(extent(), size.value, live.value).invert?.(middle());
    if (centre) framing.value = { factor: live.value.k, centre };
  }

  function restore(): void {
    const { width, height } = size.value;
    if (!width || !height) return;
    // A region can be left for its surroundings. The globe and the polar caps have none.
    const reach = typeof extent() === 'object' ? 1 : 0;
    behaviour.scaleExtent([reach ? 0.4 : 1, MOST_ZOOM]).translateExtent([
      [-reach * width, -reach * height],
      [(1 + reach) * width, (1 + reach) * height],
    ]);
    const { factor = 1, centre } = framing.value ?? {};
    const [x, y] = (centre && projectionOf(extent(), size.value)(centre)) ?? middle();
    const wanted = zoomIdentity
      .translate(width / 2, height / 2)
      .scale(factor)
      .translate(-x, -y);
    behaviour.transform(element(), wanted);
  }
  onMounted(() => element().call(behaviour));
  watch([size, extent, () => !framing.value], restore);

  function zoomBy(factor: number): void {
    behaviour.scaleBy(element(), factor);
    remember();
  }

  const stretch = computed(() => {
    const k = live.value.k / settled.value.k;
    return `translate(${live.value.x - k * settled.value.x}px, ${live.value.y - k * settled.value.y}px) scale(${k})`;
  });
  return { settled, stretch, zoomBy };
}
