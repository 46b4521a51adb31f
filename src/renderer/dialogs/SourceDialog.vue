<script setup lang="ts">
import { NInput, NProgress } from 'naive-ui';
import { computed, onBeforeUnmount, reactive, ref, watch } from 'vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import FormDialog from '../components/FormDialog.vue';
import FormRow from '../components/FormRow.vue';
import NumberInput from '../components/NumberInput.vue';
import PathInput from '../components/PathInput.vue';
import { ask } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { useSubmit } from '../service/submit.ts';
import { pathOfDropped } from '../service/upload.ts';
import { optionsOf } from '../state/choices.ts';
import { droppedFiles, show } from '../state/navigation.ts';
import { baseName } from '../state/paths.ts';
import { settings } from '../state/timeline.ts';
import SourcePreview from './SourcePreview.vue';

const ROLES = optionsOf({ assimilate: 'Assimilate', monitor: 'Monitor only', off: 'Off' });
const THINNINGS = optionsOf({ '': 'None', thin: 'One report a box', superob: 'Merge each box' });
const DATE_ORDERS = optionsOf({ '': 'As the file shows', dmy: 'Day first', mdy: 'Month first' });
const UNITS = [
  { value: '', label: 'As the file says' },
  ...['hPa', 'Pa', 'kPa', 'inHg', 'mmHg'].map((value) => ({ value, label: value })),
];
const TYPING_MS = 400;

const emit = defineEmits<{ close: [] }>();

const reading = reactive({ path: '', time: '', stations: '', units: '', dateOrder: '', encoding: '' });
const use = reactive({
  name: '',
  role: 'assimilate' as (typeof ROLES)[number]['value'],
  errorHpa: null as number | null,
  thinning: '',
  boxKm: 100 as number | null,
});

const given = computed(() => Object.fromEntries(Object.entries(reading).filter(([, text]) => text.trim())));
/** Half an address must not be fetched, so an address is previewed only when the user asks. */
const isAddress = computed(() => /^\s*https?:/i.test(reading.path));
const previewed = ref<Record<string, string>>();
watch(given, (source, _, onCleanup) => {
  const timer = setTimeout(() => (previewed.value = source.path && !isAddress.value ? source : undefined), TYPING_MS);
  onCleanup(() => clearTimeout(timer));
});
const preview = useLoaded('previewSource', () => previewed.value && { source: previewed.value });
const isPreviewed = computed(() => JSON.stringify(preview.request?.source) === JSON.stringify(given.value));

const freeName = computed(() => {
  const stem =
    baseName(reading.path.trim().replace(/\?.*/, ''))
      .replace(/(?<=.)(\.\w+)?(\.gz)?$/, '')
      .replace(/[*{}%]/g, '') || 'reports';
  const taken = ['twin', ...(settings.value?.sources.map(({ name }) => name) ?? [])];
  let name = stem;
  for (let n = 2; taken.includes(name); n++) name = `${stem}-${n}`;
  return name;
});

const upload = reactive({ share: undefined as number | undefined, error: undefined as string | undefined });
watch(
  () => droppedFiles.value[0],
  async (file, _, onCleanup) => {
    if (!file) return;
    const abandoned = new AbortController();
    let path = '';
    onCleanup(() => {
      abandoned.abort();
      // The host leaves alone whatever is not an upload, or has become a source.
      if (path) void ask('discardUpload', { path });
    });
    Object.assign(upload, { share: 0, error: undefined });
    reading.path = use.name = '';
    try {
      reading.path = path = await pathOfDropped(file, (share) => (upload.share = share), abandoned.signal);
    } catch (error) {
      if (!abandoned.signal.aborted) upload.error = `${file.name}: ${(error as Error).message}`;
    }
    upload.share = undefined;
  },
  { immediate: true },
);
onBeforeUnmount(() => (droppedFiles.value = []));

const submit = useSubmit();

async function add(): Promise<void> {
  const { name, role, errorHpa, thinning, boxKm } = use;
  const quality = {
    ...(errorHpa !== null && { errorHpa }),
    ...(thinning && { thinning: { method: thinning, boxKm } }),
  };
  if (
    !(await submit.call('addSource', {
      source: { name: name.trim() || freeName.value, ...given.value, role, ...quality },
    }))
  )
    return;
  show('sources');
  droppedFiles.value = droppedFiles.value.slice(1);
  if (!droppedFiles.value.length) emit('close');
}
</script>

<template>
  <FormDialog
    :title="droppedFiles.length > 1 ? `Add a source (${droppedFiles.length - 1} more to come)` : 'Add a source'"
    :width="1000"
    action="Add"
    :barred="!isPreviewed && !isAddress"
    :busy="submit.isBusy"
    :error="submit.error ?? upload.error"
    @accept="add"
    @close="emit('close')"
  >
    <div class="source">
      <FormRow class="wide" label="Reports">
        <NProgress v-if="upload.share !== undefined" :percentage="Math.round(100 * upload.share)" />
        <PathInput
          v-else
          v-model="reading.path"
          label="Reports"
          :kinds="['file', 'folder']"
          placeholder="A file, a folder, a pattern such as obs/*.csv, or an address"
        />
      </FormRow>
      <div class="stack">
        <FormRow label="Name"
          ><NInput v-model:value="use.name" :placeholder="freeName" :input-props="{ 'aria-label': 'Name' }"
        /></FormRow>
        <FormRow label="Role"><ChoiceSelect v-model="use.role" :options="ROLES" label="Role" /></FormRow>
        <FormRow label="Pressure error"
          ><NumberInput v-model="use.errorHpa" label="Pressure error" units="hPa" placeholder="By kind" :width="120"
        /></FormRow>
        <FormRow label="Thinning">
          <ChoiceSelect v-model="use.thinning" :options="THINNINGS" label="Thinning" />
          <NumberInput v-if="use.thinning" v-model="use.boxKm" label="Side of a box" units="km" :width="80" />
        </FormRow>
        <h3 class="muted">Only where the file leaves it open</h3>
        <FormRow label="Time (UTC)"
          ><NInput v-model:value="reading.time" placeholder="As the file says" :input-props="{ 'aria-label': 'Time' }"
        /></FormRow>
        <FormRow label="Station table"
          ><PathInput v-model="reading.stations" label="Station table" :kinds="['file']" placeholder="The shipped one"
        /></FormRow>
        <FormRow label="Pressure unit"
          ><ChoiceSelect v-model="reading.units" :options="UNITS" label="Pressure unit"
        /></FormRow>
        <FormRow label="Date order"
          ><ChoiceSelect v-model="reading.dateOrder" :options="DATE_ORDERS" label="Date order"
        /></FormRow>
        <FormRow label="Encoding"
          ><NInput
            v-model:value="reading.encoding"
            placeholder="Unicode or windows-1252"
            :input-props="{ 'aria-label': 'Encoding' }"
        /></FormRow>
      </div>
      <SourcePreview :preview :is-address @fetch="previewed = given" />
    </div>
    <template #status><span class="muted">It is used from the next cycle on, and recorded with it.</span></template>
  </FormDialog>
</template>

<style scoped>
.source {
  display: grid;
  grid-template: auto 440px / 350px minmax(0, 1fr);
  gap: 12px 20px;
}
.wide {
  grid-column: 1 / -1;
}
h3 {
  margin-top: 10px;
  font-weight: normal;
}
</style>
