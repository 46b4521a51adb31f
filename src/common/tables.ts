// The small tables that the console and the report share, as text.
import type { CycleSummary } from '../engine/diagnostics/cycle-summary.ts';
import type { GapClass } from '../engine/diagnostics/height-gaps.ts';
import type { NamedFit } from '../engine/diagnostics/innovations.ts';
import type { Role } from '../engine/diagnostics/selection.ts';
import type { SettingChange } from '../engine/experiment/provenance.ts';
import { fitsIn, storedOma } from './figures/operations.ts';
import { decimal, whole } from './format.ts';
import { QUANTITY_LABELS } from './quantities.ts';
import { labelOf, valueText } from './setting-words.ts';

export interface Table {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many columns at the left are words. The rest are numbers. */
  readonly words?: number;
}

export function fitTable(cycle: CycleSummary): Table {
  return {
    head: [
      'Variable',
      'Role',
      'Reports',
      'Mean O−B',
      'RMS O−B',
      "Filter's O−A",
      'Stored O−A',
      'Spread',
      'Error',
      'CRPS',
    ],
    words: 2,
    rows: fitsIn([cycle]).map(({ quantity, role }) => {
      const { label, units } = QUANTITY_LABELS[quantity];
      const fit = cycle.fits[quantity]?.[role];
      const stored = storedOma(cycle, quantity, role);
      const values = [fit?.meanOmb, fit?.rmsOmb, fit?.rmsOma, stored, fit?.backgroundSpread, fit?.error, fit?.crps];
      return [`${label} (${units})`, role, whole(fit?.count), ...values.map((value) => decimal(value))];
    }),
  };
}

/** A variance that comes out below zero has no estimate, and nor have reports that the analysis did not use. */
export function desroziersTable(sources: readonly NamedFit[], role: Role): Table {
  return {
    head: ['Source', 'Reports', 'Assigned error', 'Estimated error', 'Spread', 'Estimated spread'],
    rows: sources.map(({ name, fit }) => {
      const { error, desroziersErrorVariance, backgroundSpread, desroziersBackgroundVariance } = fit;
      const estimate = (variance: number): number => (role === 'assimilated' ? Math.sqrt(variance) : NaN);
      const values = [
        error,
        estimate(desroziersErrorVariance),
        backgroundSpread,
        estimate(desroziersBackgroundVariance),
      ];
      return [name, whole(fit.count), ...values.map((value) => decimal(value))];
    }),
  };
}

export function gapTable(classes: readonly GapClass[]): Table {
  return {
    head: ['Gap (m)', 'Reports', 'RMS, dynamics', 'RMS, raw', 'Mean, dynamics', 'Mean, raw'],
    rows: classes
      .filter(({ count }) => count)
      .map(({ label, count, dynamics, raw }) => [
        label,
        whole(count),
        ...[dynamics.rms, raw.rms, dynamics.mean, raw.mean].map((value) => decimal(value)),
      ]),
  };
}

/** A change's key names its source, and that name may have dots of its own. */
const SOURCE_KEY = /^sources\.(.+?)(?:\.((?:poll\.|thinning\.|errorCorrelation\.)?[a-z][A-Za-z]*))?$/s;

/** The setting, what it was and what it became. */
export function changeCells({ key, from, to }: SettingChange): string[] {
  const isWholeSource = key.startsWith('sources.') && [from, to].some((value) => Object.hasOwn(value ?? {}, 'path'));
  if (isWholeSource) {
    const text = (source: unknown): string => (source as { path: string } | undefined)?.path ?? 'none';
    return [`Source ${key.slice('sources.'.length)}`, text(from), text(to)];
  }
  const [, source, inner = ''] = SOURCE_KEY.exec(key) ?? [];
  const path = source ? ['sources', 0, ...inner.split('.')] : key.split('.');
  const label = source ? `${labelOf(path, 2)} of ${source}` : labelOf(path);
  return [label, valueText(path, from), valueText(path, to)];
}
