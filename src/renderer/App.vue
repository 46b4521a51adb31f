<script setup lang="ts">
import { darkTheme, NConfigProvider, NSpin } from 'naive-ui';
import type { Component } from 'vue';
import type { View } from '../common/commands.ts';
import AcknowledgeDialog from './dialogs/AcknowledgeDialog.vue';
import BackDialog from './dialogs/BackDialog.vue';
import BlockDialog from './dialogs/BlockDialog.vue';
import BranchDialog from './dialogs/BranchDialog.vue';
import FateDrawer from './dialogs/FateDrawer.vue';
import NewExperimentDialog from './dialogs/NewExperimentDialog.vue';
import PathPicker from './dialogs/PathPicker.vue';
import ShortcutsDialog from './dialogs/ShortcutsDialog.vue';
import SourceDialog from './dialogs/SourceDialog.vue';
import StationDrawer from './dialogs/StationDrawer.vue';
import { catalogue, experiment, state } from './service/client.ts';
import CycleTimeline from './shell/CycleTimeline.vue';
import DropZone from './shell/DropZone.vue';
import NavigationRail from './shell/NavigationRail.vue';
import NoticeList from './shell/NoticeList.vue';
import TopBar from './shell/TopBar.vue';
import { acknowledging } from './state/alerts.ts';
import { blocking } from './state/blocks.ts';
import { dialog, listedFate, station, view } from './state/navigation.ts';
import { picking } from './state/paths.ts';
import { isDark, themeOverrides } from './theme.ts';
import CompareView from './views/CompareView.vue';
import ExportView from './views/ExportView.vue';
import FieldsView from './views/FieldsView.vue';
import InnovationsView from './views/InnovationsView.vue';
import LogView from './views/LogView.vue';
import OperationsView from './views/OperationsView.vue';
import SettingsView from './views/SettingsView.vue';
import SourcesView from './views/SourcesView.vue';
import StartView from './views/StartView.vue';
import SurfaceView from './views/SurfaceView.vue';
import ToolsView from './views/ToolsView.vue';

const VIEWS: Record<View, Component> = {
  operations: OperationsView,
  sources: SourcesView,
  innovations: InnovationsView,
  fields: FieldsView,
  surface: SurfaceView,
  compare: CompareView,
  export: ExportView,
  settings: SettingsView,
  log: LogView,
  tools: ToolsView,
  start: StartView,
};
const DIALOGS = {
  new: NewExperimentDialog,
  source: SourceDialog,
  branch: BranchDialog,
  back: BackDialog,
  shortcuts: ShortcutsDialog,
};
</script>

<template>
  <NConfigProvider :theme="isDark ? darkTheme : null" :theme-overrides preflight-style-disabled abstract>
    <div v-if="state && catalogue" class="console">
      <NavigationRail />
      <div class="work">
        <TopBar v-if="experiment" :experiment />
        <NoticeList />
        <main :key="experiment?.path">
          <KeepAlive><component :is="VIEWS[view]" /></KeepAlive>
        </main>
        <CycleTimeline v-if="experiment" :experiment />
      </div>
      <FateDrawer v-if="listedFate" :fate="listedFate" />
      <StationDrawer v-if="station" :key="JSON.stringify(station)" v-bind="station" />
      <component :is="DIALOGS[dialog]" v-if="dialog" @close="dialog = undefined" />
      <BlockDialog v-if="blocking" v-bind="blocking" @close="blocking = undefined" />
      <AcknowledgeDialog v-if="acknowledging" :alerts="acknowledging" @close="acknowledging = undefined" />
      <PathPicker v-if="picking" :choice="picking" @answer="picking?.answer" />
      <DropZone />
    </div>
    <div v-else class="connecting">
      <NSpin />
      <NoticeList />
    </div>
  </NConfigProvider>
</template>

<style scoped>
.console {
  display: flex;
  min-width: 1080px;
  height: 100vh;
  min-height: 620px;
}
.work {
  display: flex;
  flex: 1;
  flex-direction: column;
  min-width: 0;
}
main {
  position: relative;
  flex: 1;
  min-height: 0;
  padding: 8px;
}
.connecting {
  display: grid;
  place-content: center;
  height: 100vh;
}
</style>
