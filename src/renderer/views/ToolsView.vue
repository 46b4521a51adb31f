<script setup lang="ts">
import { ref } from 'vue';
import TitledPanel from '../components/TitledPanel.vue';
import ToolOutput from '../components/ToolOutput.vue';
import AnalyseTool from './tools/AnalyseTool.vue';
import CheckpointTool from './tools/CheckpointTool.vue';
import DoctorTool from './tools/DoctorTool.vue';
import ForecastTool from './tools/ForecastTool.vue';
import MethodTool from './tools/MethodTool.vue';
import ReplayTool from './tools/ReplayTool.vue';
import ReportsTool from './tools/ReportsTool.vue';

const TOOLS = {
  'Check the device': {
    form: DoctorTool,
    runs: ['doctor'],
    about: 'Which device runs the model, and why not the others.',
  },
  Checkpoints: { form: CheckpointTool, runs: ['download'], about: "Download NeuralGCM's published weights." },
  Forecast: {
    form: ForecastTool,
    runs: ['forecast', 'forecastCycle'],
    about: 'Run one member on from a cycle or a gridded state.',
  },
  'Inspect reports': { form: ReportsTool, runs: ['obs'], about: 'Summarise a file, or write it as a clean table.' },
  'Analyse files': { form: AnalyseTool, runs: ['analyse'], about: "One analysis of another model's NetCDF members." },
  Replay: { form: ReplayTool, runs: ['replay'], about: 'Make the cycles again, and check that no bit differs.' },
  Methods: { form: MethodTool, runs: ['methods'], about: 'The options and defaults of each filter.' },
} as const;

const chosen = ref<keyof typeof TOOLS>('Check the device');
</script>

<template>
  <div class="view">
    <TitledPanel class="list" title="Tools">
      <ul>
        <li v-for="({ about }, name) in TOOLS" :key="name">
          <button
            class="plain item"
            :class="{ chosen: name === chosen }"
            :aria-pressed="name === chosen"
            @click="chosen = name"
          >
            <strong>{{ name }}</strong>
            <span class="muted">{{ about }}</span>
          </button>
        </li>
      </ul>
    </TitledPanel>
    <TitledPanel :title="chosen">
      <KeepAlive><component :is="TOOLS[chosen].form" /></KeepAlive>
    </TitledPanel>
    <ToolOutput
      :tools="TOOLS[chosen].runs"
      when-empty="Each tool is a command of the command line. It is shown here with what it prints."
    />
  </div>
</template>

<style scoped>
.view {
  grid-template: minmax(0, auto) minmax(160px, 1fr) / 280px minmax(0, 1fr);
}
.list {
  grid-row: span 2;
}
span {
  display: block;
  font-size: 12px;
}
</style>
