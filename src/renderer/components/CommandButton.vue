<script setup lang="ts">
import { NButton } from 'naive-ui';
import type { Component } from 'vue';
import { COMMANDS, type CommandName } from '../../common/commands.ts';
import { perform, whyBarred } from '../state/actions.ts';
import { shortcutOf } from '../state/keyboard.ts';

const { name } = defineProps<{ name: CommandName; icon?: Component }>();
const hint = (): string => whyBarred(name) ?? `${COMMANDS[name].label}${shortcutOf(name) && ` (${shortcutOf(name)})`}`;
</script>

<template>
  <NButton :disabled="Boolean(whyBarred(name))" :title="hint()" @click="perform(name)">
    <template v-if="icon" #icon><component :is="icon" class="icon" /></template>
    <slot>{{ COMMANDS[name].label }}</slot>
  </NButton>
</template>
