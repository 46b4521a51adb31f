import { onBeforeUnmount, onMounted, shallowRef, type Ref } from 'vue';
import type { Size } from '../common/map/projection.ts';

/** An element's size in CSS pixels, kept up to date. It is zero until the element has been laid out. */
export function useSize(element: Readonly<Ref<HTMLElement | null>>): Ref<Size> {
  const size = shallowRef<Size>({ width: 0, height: 0 });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const [width, height] = [contentRect.width, contentRect.height].map(Math.floor);
    if (width !== size.value.width || height !== size.value.height) size.value = { width, height };
  });
  onMounted(() => element.value && observer.observe(element.value));
  onBeforeUnmount(() => observer.disconnect());
  return size;
}
