// The two themes. The hues of lines are Okabe and Ito's, which are safe for colour blindness.
export const LIGHT = {
  page: '#eef1f4',
  panel: '#ffffff',
  raised: '#f6f8fa',
  border: '#dce1e6',
  text: '#1c242c',
  muted: '#5b6773',
  accent: '#1d6fa5',
  good: '#00795a',
  warning: '#a86400',
  danger: '#c0392b',
  sea: '#f5f8fb',
  land: '#e8e8e1',
  coast: '#98a0a8',
  isobar: '#46525e',
  background: '#d55e00',
  analysis: '#0072b2',
  spread: '#009e73',
  purple: '#cc79a7',
  sky: '#56b4e9',
  gold: '#c9a400',
};

export type Palette = typeof LIGHT;
export type Colour = keyof Palette;

export const DARK: Palette = {
  page: '#12161b',
  panel: '#1b2128',
  raised: '#222931',
  border: '#303943',
  text: '#dfe5eb',
  muted: '#97a3af',
  accent: '#56b4e9',
  good: '#2fbf95',
  warning: '#e6b04a',
  danger: '#f0806f',
  sea: '#151b22',
  land: '#272e35',
  coast: '#616d78',
  isobar: '#8795a3',
  background: '#e69f00',
  analysis: '#56b4e9',
  spread: '#2fbf95',
  purple: '#cc79a7',
  sky: '#7f8cf0',
  gold: '#f0e442',
};

/** For lines that stand for sources or regions, in turn. */
export const DISTINCT: readonly Colour[] = ['analysis', 'background', 'spread', 'purple', 'sky', 'gold', 'text'];

/** Without quotes, which ECharts would not escape in an SVG. */
export const FONT = 'Inter, system-ui, Segoe UI, Roboto, sans-serif';
