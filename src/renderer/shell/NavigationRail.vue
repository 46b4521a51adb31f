<script setup lang="ts">
import { NDropdown } from 'naive-ui';
import { computed, h, type Component } from 'vue';
import { commandsIn, MENUS, VIEW_NAMES, VIEWS, type View } from '../../common/commands.ts';
import * as icons from '../icons.ts';
import { perform, whyBarred } from '../state/actions.ts';
import { reds, unseenAlerts } from '../state/alerts.ts';
import { shortcutOf } from '../state/keyboard.ts';
import { unappliedIn, view } from '../state/navigation.ts';

const ICONS: Record<View, Component> = {
  operations: icons.ActivityIcon,
  sources: icons.AccessPointIcon,
  innovations: icons.ChartDotsIcon,
  fields: icons.Map2Icon,
  surface: icons.MountainIcon,
  compare: icons.GitCompareIcon,
  export: icons.FileExportIcon,
  settings: icons.AdjustmentsIcon,
  log: icons.NotebookIcon,
  tools: icons.ToolIcon,
  start: icons.HomeIcon,
};

const menu = computed(() =>
  Object.keys(MENUS).map((title) => ({
    key: title,
    label: title,
    children: commandsIn(title).map(([key, { label }]) => ({
      key,
      disabled: Boolean(whyBarred(key)),
      label: () =>
        h('span', { class: 'row' }, [
          h('span', { class: 'grow' }, label),
          h('span', { class: 'muted', style: 'margin-left: 20px' }, shortcutOf(key)),
        ]),
    })),
  })),
);
</script>

<template>
  <nav aria-label="Views">
    <NDropdown :options="menu" trigger="click" placement="right-start" @select="perform">
      <button class="plain menu" aria-label="Menu" aria-haspopup="menu"><icons.Menu2Icon /></button>
    </NDropdown>
    <button
      v-for="name in VIEW_NAMES"
      :key="name"
      class="plain"
      :class="name"
      :aria-current="name === view ? 'page' : undefined"
      :disabled="Boolean(whyBarred(name))"
      :title="`${VIEWS[name]} (${shortcutOf(name)})`"
      @click="perform(name)"
    >
      <component :is="ICONS[name]" />
      {{ VIEWS[name] }}
      <span
        v-if="name === 'operations' && unseenAlerts.length"
        class="badge"
        :class="{ red: reds(unseenAlerts).length }"
        aria-hidden="true"
        title="Alerts that have not been acknowledged"
        >{{ unseenAlerts.length }}</span
      >
      <span v-if="unappliedIn.has(name)" class="unapplied" aria-hidden="true" title="Edits are not applied yet" />
    </button>
  </nav>
</template>

<style scoped>
nav {
  display: flex;
  flex: none;
  flex-direction: column;
  width: 76px;
  border-right: 1px solid var(--border);
  background: var(--panel);
}
button {
  position: relative;
  display: flex;
  flex-direction: column;
  gap: 2px;
  align-items: center;
  justify-content: center;
  height: 54px;
  color: var(--muted);
  font-size: 11px;
}
button:hover:enabled {
  background: var(--raised);
  color: var(--text);
}
button:disabled {
  opacity: 0.4;
  cursor: default;
}
button[aria-current]:enabled {
  background: color-mix(in srgb, var(--accent) 11%, transparent);
  box-shadow: inset 2px 0 var(--accent);
  color: var(--accent);
}
svg {
  width: 20px;
  height: 20px;
}
.menu {
  height: 52px;
  margin-bottom: 8px;
  border-bottom: 1px solid var(--border);
}
.badge {
  position: absolute;
  top: 5px;
  right: 12px;
  min-width: 15px;
  border-radius: 8px;
  background: var(--warning);
  color: var(--panel);
  font-size: 10px;
  font-weight: 600;
  line-height: 15px;
  text-align: center;
}
.red {
  background: var(--danger);
}
.unapplied {
  position: absolute;
  top: 8px;
  right: 16px;
  width: 8px;
  height: 8px;
  border-radius: 50%;
  background: var(--accent);
}
.tools {
  margin-top: auto;
}
</style>
