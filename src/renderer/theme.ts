// Light or dark: as the user chose, or else as the system prefers.
import type { GlobalThemeOverrides } from 'naive-ui';
import { computed, ref, watchEffect } from 'vue';
import { DARK, FONT, LIGHT } from '../common/palette.ts';
import { state } from './service/client.ts';

const preference = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = ref(preference.matches);
preference.addEventListener('change', ({ matches }) => (systemIsDark.value = matches));

export const isDark = computed(() => {
  const theme = state.value?.theme ?? 'system';
  return theme === 'system' ? systemIsDark.value : theme === 'dark';
});
export const palette = computed(() => (isDark.value ? DARK : LIGHT));

watchEffect(() => {
  const { style } = document.documentElement;
  for (const [name, colour] of Object.entries(palette.value)) style.setProperty(`--${name}`, colour);
  Object.assign(style, { colorScheme: isDark.value ? 'dark' : 'light', fontFamily: FONT });
});

export const themeOverrides = computed((): GlobalThemeOverrides => {
  const { accent, panel, raised, border, text, muted, danger, warning, good } = palette.value;
  const shades = (name: string, colour: string) =>
    Object.fromEntries(['', 'Hover', 'Pressed', 'Suppl'].map((shade) => [`${name}Color${shade}`, colour]));
  return {
    common: {
      ...shades('primary', accent),
      ...shades('info', accent),
      ...shades('error', danger),
      ...shades('warning', warning),
      ...shades('success', good),
      ...{ fontFamily: FONT, fontSize: '13px', fontSizeSmall: '13px', fontSizeMedium: '13px', borderRadius: '4px' },
      ...{ heightMedium: '28px', heightSmall: '26px', textColor1: text, textColor2: text, textColor3: muted },
      ...{ cardColor: panel, modalColor: panel, tableColor: panel, tableHeaderColor: panel, dividerColor: border },
      placeholderColor: isDark.value ? '#939fab' : '#75808b',
      popoverColor: isDark.value ? raised : panel,
    },
    Alert: { padding: '5px 12px', iconSize: '17px', iconMargin: '7px 8px 0 10px', closeMargin: '7px 10px 0 0' },
    Card: { paddingMedium: '14px 20px 16px', titleFontSizeMedium: '15px' },
    DataTable: { thPaddingSmall: '4px', tdPaddingSmall: '0 4px', thTextColor: muted, fontSizeSmall: '12.5px' },
    InternalSelectMenu: { height: 'min(420px, 48vh)', optionHeightMedium: '28px' },
    Dropdown: { optionHeightMedium: '28px', fontSizeMedium: '13px' },
    Tooltip: { color: isDark.value ? border : text, textColor: isDark.value ? text : panel },
  };
});
