import { onBeforeUnmount, onMounted, shallowRef, type Ref } from 'vue';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** An element's size in CSS pixels, kept up to date. It is zero until the element has been laid out. */
export function useSize(element: Readonly<Ref<HTMLElement | null>>): Ref<Size> {
  const size = shallowRef<Size>({ width: 0, height: 0 });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    size.value = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
  });
  onMounted(() => element.value && observer.observe(element.value));
  onBeforeUnmount(() => observer.disconnect());
  return size;
}
