<script setup lang="ts">
import { watchEffect } from 'vue';
import type { ExperimentSummary, LiveRun } from '../../main/service/contract.ts';
import HistoryCharts from '../charts/HistoryCharts.vue';
import CycleSelector from '../components/CycleSelector.vue';
import DepartureTable from '../components/DepartureTable.vue';
import ExperimentTitle from '../components/ExperimentTitle.vue';
import FateTable from '../components/FateTable.vue';
import NoticeList from '../components/NoticeList.vue';
import RunControls from '../components/RunControls.vue';
import RunProgress from '../components/RunProgress.vue';
import TitledPanel from '../components/TitledPanel.vue';
import PressureMap from '../map/PressureMap.vue';
import { useCycles } from '../service/cycles.ts';

const { experiment, run } = defineProps<{ experiment: ExperimentSummary; run: LiveRun | null }>();
const { records, record, map, choose } = useCycles(() => experiment.revision);

watchEffect(() => (document.title = `${experiment.name} – Windlass`));
</script>

<template>
  <main>
    <header>
      <ExperimentTitle :experiment :device="run?.device ?? records.at(-1)?.run.device" />
      <RunProgress :experiment :run />
      <RunControls :experiment :run />
    </header>
    <NoticeList />
    <div class="panels">
      <TitledPanel class="map" title="Sea-level pressure and O−B">
        <template #tools><CycleSelector v-if="record" :records :time="record.time" @choose="choose" /></template>
        <PressureMap :map />
      </TitledPanel>
      <TitledPanel title="Fit to the reports" note="hPa"><DepartureTable :record /></TitledPanel>
      <TitledPanel title="Reports by fate"><FateTable :statistics="record?.departures" /></TitledPanel>
      <HistoryCharts class="charts" :records :time="record?.time" @choose="choose" />
    </div>
  </main>
</template>

<style scoped>
main {
  display: flex;
  flex-direction: column;
  gap: 8px;
  min-width: 960px;
  height: 100vh;
  min-height: 600px;
  padding: 8px;
}
header {
  display: grid;
  grid-template-columns: minmax(0, 1fr) minmax(0, 1.2fr) auto;
  gap: 24px;
  align-items: center;
  padding: 0 4px;
}
.panels {
  display: grid;
  flex: 1;
  grid-template: minmax(0, 1fr) 168px / minmax(0, 1fr) minmax(0, 1fr) 33%;
  gap: 8px;
  min-height: 0;
}
.map {
  grid-column: 1 / 3;
}
.charts {
  grid-area: 1 / 3 / 3;
}
</style>
