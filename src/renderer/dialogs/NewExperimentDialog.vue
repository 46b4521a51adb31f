<script setup lang="ts">
import { NCheckbox, NInput } from 'naive-ui';
import { computed, reactive, ref } from 'vue';
import { bytes, capitalised, duration, minute, utc, whole } from '../../common/format.ts';
import { METRES_PER_KM } from '../../common/setting-words.ts';
import type { CommonSettings } from '../../engine/filters/method.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import FormDialog from '../components/FormDialog.vue';
import FormRow from '../components/FormRow.vue';
import MethodRow from '../components/MethodRow.vue';
import ModelRow from '../components/ModelRow.vue';
import NumberInput from '../components/NumberInput.vue';
import PathInput from '../components/PathInput.vue';
import PathList from '../components/PathList.vue';
import { ask, catalogue } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { useSubmit } from '../service/submit.ts';
import { optionsOf } from '../state/choices.ts';
import { joinPath } from '../state/paths.ts';

const ROLES = optionsOf({ assimilate: 'Assimilate', monitor: 'Monitor' });

const PHYSICS = optionsOf({ moist: 'Moist', dry: 'Dry' });

const emit = defineEmits<{ close: [] }>();

const form = reactive({
  path: '',
  model: catalogue.value?.models[0].name ?? '',
  physics: PHYSICS[0].value,
  truncation: 42,
  initial: [] as string[],
  twin: false,
  method: undefined as string | undefined,
  members: null as number | null,
  cycles: null as number | null,
  start: '',
});
const sources = reactive({ paths: [] as string[], roles: {} as Record<string, 'assimilate' | 'monitor' | undefined> });

const truncations = computed(() => {
  const offer = catalogue.value?.models.find(({ name }) => name === form.model);
  return (offer?.truncations ?? []).map((value) => ({ value, label: `T${value}, ${(120 / (value + 1)).toFixed(1)}°` }));
});

const isProposed = ref(false);
void ask('freePath', { path: joinPath(catalogue.value?.experiments ?? '.', 'experiment') }).then((reply) => {
  if ('result' in reply) form.path ||= reply.result;
  isProposed.value = true;
});

const request = computed(() => ({
  ...form,
  members: form.members ?? undefined,
  cycles: form.cycles ?? undefined,
  sources: sources.paths.map((path) => ({ path, role: sources.roles[path] ?? 'assimilate' })),
}));
const check = useLoaded('checkNew', () => (isProposed.value ? request.value : undefined));
const faults = computed(() => check.value?.faults ?? {});
const submit = useSubmit();

/** What the model brings with it, of all that the form does not ask for. */
const inForce = computed(() => {
  const { settings, modelLabel } = check.value ?? {};
  if (!settings) return undefined;
  const { localisation }: CommonSettings = settings.filter;
  const parts = [
    modelLabel,
    localisation && `cutoff ${whole(localisation.cutoff / METRES_PER_KM)} km`,
    settings.modelError && 'learned model error',
    settings.adaptiveInflation && 'adaptive inflation',
    settings.hybridGain && 'hybrid gain',
  ];
  return capitalised(parts.filter(Boolean).join(' · '));
});

const period = computed(() => {
  const { settings, end } = check.value ?? {};
  if (!settings || !end) return undefined;
  return `Every ${settings.timing.lengthHours} h up to ${utc(end)}. If left empty, they cover the reports.`;
});

const cost = computed(() => {
  const { cycleSeconds, memoryBytes } = check.value?.estimate ?? {};
  return cycleSeconds && memoryBytes
    ? `About ${duration(cycleSeconds)} a cycle on this machine, in ${bytes(memoryBytes)} of memory.`
    : '';
});

async function create(): Promise<void> {
  if (await submit.call('create', request.value)) emit('close');
}
</script>

<template>
  <FormDialog
    title="New experiment"
    :width="740"
    action="Create"
    :barred="!check.value || Object.keys(faults).length > 0"
    :busy="submit.isBusy"
    :error="submit.error ?? check.error ?? faults.other"
    @accept="create"
    @close="emit('close')"
  >
    <div class="stack" :aria-busy="check.isLoading">
      <FormRow label="Folder" :fault="faults.path"
        ><PathInput v-model="form.path" label="Folder" :kinds="['folder']" :invalid="Boolean(faults.path)"
      /></FormRow>
      <ModelRow v-model="form.model" :fault="faults.model" :hint="inForce">
        <template v-if="truncations.length && !check.value?.isRestart">
          <ChoiceSelect v-model="form.physics" :options="PHYSICS" label="Physics" class="narrow" />
          <ChoiceSelect v-model="form.truncation" :options="truncations" label="Resolution" class="narrow" />
        </template>
      </ModelRow>
      <FormRow
        label="Initial state"
        hint="A restart, or NetCDF or GRIB on pressure levels. Without one, the built-in model starts from its own climate."
        :warning="check.value?.initialWarning"
        :fault="faults.initial"
      >
        <PathList v-model="form.initial" label="Initial state" />
      </FormRow>
      <FormRow
        label="Sources"
        hint="More can be added later, addresses and patterns too."
        :warning="check.value?.warnings.join('\n')"
        :fault="faults.sources"
      >
        <PathList v-model="sources.paths" label="Reports" folders>
          <template #default="{ path }">
            <ChoiceSelect
              :model-value="sources.roles[path] ?? 'assimilate'"
              :options="ROLES"
              label="Role"
              :width="108"
              tiny
              @update:model-value="sources.roles[path] = $event"
            />
          </template>
          <template #beside><NCheckbox v-model:checked="form.twin">Generate reports from a twin</NCheckbox></template>
        </PathList>
      </FormRow>
      <MethodRow
        :model-value="form.method ?? check.value?.settings?.filter.method ?? 'LETKF'"
        :fault="faults.method"
        @update:model-value="form.method = $event"
      />
      <FormRow
        label="Members"
        :hint="check.value?.isRestart ? 'A restart brings its own.' : 'If left empty, the number that suits the model.'"
        :warning="check.value?.membersWarning"
        :fault="faults.members"
      >
        <NumberInput
          :model-value="check.value?.isRestart ? null : form.members"
          :placeholder="check.value?.members?.toString()"
          label="Members"
          :disabled="check.value?.isRestart"
          :invalid="Boolean(faults.members)"
          @update:model-value="form.members = $event"
        />
      </FormRow>
      <FormRow
        label="First analysis"
        hint="If left empty, it follows from the initial state or the reports."
        :fault="faults.start"
      >
        <NInput
          v-model:value="form.start"
          :placeholder="check.value?.start ? minute(check.value.start) : 'YYYY-MM-DD hh:mm'"
          :status="faults.start ? 'error' : undefined"
          :input-props="{ 'aria-label': 'First analysis' }"
          class="time"
        >
          <template #suffix><span class="muted">UTC</span></template>
        </NInput>
      </FormRow>
      <FormRow label="Cycles" :hint="period" :fault="faults.cycles"
        ><NumberInput
          v-model="form.cycles"
          label="Cycles"
          :placeholder="check.value?.cycles?.toString()"
          :invalid="Boolean(faults.cycles)"
      /></FormRow>
    </div>
    <template #status
      ><p role="status">{{ cost }}</p></template
    >
  </FormDialog>
</template>

<style scoped>
.stack .narrow {
  flex: 0 0 110px;
}
.time {
  width: 200px;
}
</style>
