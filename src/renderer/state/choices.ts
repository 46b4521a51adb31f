// What the user has chosen to look at. It outlives a change of view, and falls back where an experiment lacks it.
import { computed, shallowRef } from 'vue';
import { fitsIn, ROLES } from '../../common/figures/operations.ts';
import { capitalised } from '../../common/format.ts';
import { QUANTITY_LABELS } from '../../common/quantities.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import { cycles } from './timeline.ts';

export interface Option<Value> {
  readonly value: Value;
  readonly label: string;
  readonly group?: string;
}

export interface Choice<Value> {
  readonly options: readonly Option<Value>[];
  value: Value;
}

/** Its value is the one last set if that is among the options, and else the first of them, or `fallback` if none. */
export function choiceOf<Value>(options: () => readonly Option<Value>[], fallback: Value): Choice<Value> {
  const wanted = shallowRef<Value>(fallback);
  const offered = computed(options);
  const chosen = computed(
    () => (offered.value.find(({ value }) => value === wanted.value) ?? offered.value.at(0))?.value ?? fallback,
  );
  return {
    get options() {
      return offered.value;
    },
    get value() {
      return chosen.value;
    },
    set value(value) {
      wanted.value = value;
    },
  };
}

export const optionsOf = <Value extends string>(labels: Record<Value, string>): Option<Value>[] =>
  (Object.keys(labels) as Value[]).map((value) => ({ value, label: labels[value] }));

export const quantity = choiceOf<QuantityName>(() => {
  const present = (Object.keys(QUANTITY_LABELS) as QuantityName[]).filter((name) =>
    cycles.value.some(({ fits }) => fits[name]),
  );
  return (present.length ? present : ['pressure' as const]).map((value) => ({
    value,
    label: QUANTITY_LABELS[value].label,
  }));
}, 'pressure');

export const role = choiceOf(() => {
  const present = fitsIn(cycles.value).flatMap((fit) => (fit.quantity === quantity.value ? fit.role : []));
  return (present.length ? present : ROLES.slice(0, 1)).map((value) => ({ value, label: capitalised(value) }));
}, 'assimilated');

export const EVERY_CYCLE = 1_000_000;

/** How many cycles, up to the one on display, statistics are pooled over. */
export const pooled = choiceOf(
  () => [
    { value: 1, label: 'This cycle' },
    ...[4, 28, 120].map((value) => ({ value, label: `Last ${value} cycles` })),
    { value: EVERY_CYCLE, label: 'All up to this' },
  ],
  1,
);

/** What the sawtooth shows: a twin's true error, or the departures of the reports. */
export const trueErrorChoice = choiceOf(
  () =>
    optionsOf({
      surfacePressureHpa: 'Pressure',
      temperatureK: 'Temperature',
      windMPerS: 'Wind',
      reports: 'At reports',
    }).slice(cycles.value.at(-1)?.trueError ? 0 : -1),
  'surfacePressureHpa',
);
