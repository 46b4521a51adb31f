<script setup lang="ts">
import { darkTheme, NConfigProvider } from 'naive-ui';
import { computed } from 'vue';
import NoticeList from './components/NoticeList.vue';
import { state } from './service/client.ts';
import { isDark, palette } from './theme.ts';
import OperationsView from './views/OperationsView.vue';
import StartView from './views/StartView.vue';

const overrides = computed(() => {
  const { accent } = palette.value;
  return {
    common: { primaryColor: accent, primaryColorHover: accent, primaryColorPressed: accent, fontSizeSmall: '13px' },
  };
});
</script>

<template>
  <NConfigProvider :theme="isDark ? darkTheme : null" :theme-overrides="overrides" preflight-style-disabled abstract>
    <OperationsView
      v-if="state?.experiment"
      :key="state.experiment.path"
      :experiment="state.experiment"
      :run="state.run"
    />
    <StartView v-else-if="state" />
    <NoticeList v-else />
  </NConfigProvider>
</template>
