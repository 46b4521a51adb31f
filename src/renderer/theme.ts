// Light or dark, as the system prefers. The lines' hues are Okabe and Ito's, which are safe for colour blindness.
import { computed, ref, watchEffect } from 'vue';

const LIGHT = {
  page: '#f1f3f5',
  panel: '#ffffff',
  border: '#dce1e6',
  text: '#1c242c',
  muted: '#5b6773',
  accent: '#1d6fa5',
  sea: '#f5f8fb',
  land: '#e6e6df',
  coast: '#a3aab0',
  isobar: '#46525e',
  background: '#d55e00',
  analysis: '#0072b2',
  spread: '#009e73',
};

export type Palette = typeof LIGHT;

const DARK: Palette = {
  page: '#14181d',
  panel: '#1c2229',
  border: '#303943',
  text: '#dfe5eb',
  muted: '#97a3af',
  accent: '#56b4e9',
  sea: '#161c23',
  land: '#2b3238',
  coast: '#56616b',
  isobar: '#9eabb8',
  background: '#e69f00',
  analysis: '#56b4e9',
  spread: '#2fbf95',
};

const preference = matchMedia('(prefers-color-scheme: dark)');

export const isDark = ref(preference.matches);
export const palette = computed(() => (isDark.value ? DARK : LIGHT));

preference.addEventListener('change', ({ matches }) => (isDark.value = matches));
watchEffect(() => {
  for (const [name, colour] of Object.entries(palette.value)) {
    document.documentElement.style.setProperty(`--${name}`, colour);
  }
});
