// Edits to the settings that have not been applied yet, checked by the engine as they are made.
import { computed, reactive, shallowRef } from 'vue';
import { capitalised } from '../../common/format.ts';
import { isLength, METRES_PER_KM } from '../../common/setting-words.ts';
import type { SettingFault } from '../../engine/experiment/settings/faults.ts';
import type { KeyPath } from '../../engine/experiment/settings/keys.ts';
import type { RequestOf } from '../../main/service/contract.ts';
import type { SettingField } from '../../main/service/settings-form.ts';
import { experiment } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { worded } from '../words.ts';

type Edits = RequestOf<'editSettings'>['edits'];

export const keyOf = (path: KeyPath): string => path.join('.');

export const isWithin = (path: KeyPath, section: KeyPath): boolean => section.every((key, n) => path[n] === key);

/** The schema gives the bounds of a length in metres. */
function faultInWords({ path, message }: SettingFault): SettingFault {
  const inKm = isLength(path)
    ? message.replace(/(?<=[<>]=?)\d+$/, (metres) => `${+metres / METRES_PER_KM} km`)
    : message;
  return { path, message: capitalised(worded(inKm)) };
}

/** With `branchMs`, the edits are to a branch from that cycle. */
export function useDraft(branchMs?: number) {
  const edits = shallowRef<Edits>([]);
  const form = useLoaded(
    'settingsForm',
    () => ({ edits: edits.value, branchMs }),
    () => experiment.value?.settingsRevision,
  );
  const faults = computed(() => form.value?.faults.map(faultInWords) ?? []);
  const editOf = (path: KeyPath) => edits.value.find((edit) => keyOf(edit.path) === keyOf(path));

  return reactive({
    form,
    edits,
    faults,
    fields: computed(() => form.value?.fields ?? []),
    changes: computed(() => form.value?.changes ?? []),
    /** Whether the engine has seen the edits as they are now, and found nothing wrong. */
    isSound: computed(() => form.request?.edits === edits.value && !faults.value.length),
    isEdited: (path: KeyPath): boolean => Boolean(editOf(path)),
    faultOf: (path: KeyPath): string | undefined =>
      faults.value.find((fault) => keyOf(fault.path) === keyOf(path))?.message,

    shown({ path, kind, value }: SettingField): unknown {
      const edit = editOf(path);
      return !edit ? value : kind === 'section' ? edit.value !== undefined : edit.value;
    },

    /** A method or a model takes the edits of its options with it. */
    set(path: KeyPath, value: unknown): void {
      const replaced = /^(filter\.method|model\.kind)$/.test(keyOf(path)) ? path.slice(0, 1) : path;
      const edit = { path: [...path], value: (value ?? undefined) as Edits[number]['value'] };
      edits.value = [...edits.value.filter((other) => !isWithin(other.path, replaced)), edit];
    },

    revert: (): void => void (edits.value = []),
  });
}

export type Draft = ReturnType<typeof useDraft>;
