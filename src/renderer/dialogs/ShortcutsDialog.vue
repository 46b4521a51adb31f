<script setup lang="ts">
import { commandsIn, MENUS } from '../../common/commands.ts';
import FormDialog from '../components/FormDialog.vue';
import { shortcutOf } from '../state/keyboard.ts';

const menus = Object.keys(MENUS).map((title) => ({
  title,
  commands: commandsIn(title).filter(([name]) => shortcutOf(name)),
}));
</script>

<template>
  <FormDialog title="Keyboard shortcuts" :width="620">
    <div class="menus" tabindex="0">
      <dl v-for="{ title, commands } in menus" :key="title">
        <h3>{{ title }}</h3>
        <div v-for="[name, { label }] in commands" :key="name" class="row">
          <dt class="grow">{{ label }}</dt>
          <dd>
            <kbd>{{ shortcutOf(name) }}</kbd>
          </dd>
        </div>
      </dl>
    </div>
  </FormDialog>
</template>

<style scoped>
.menus {
  columns: 2;
  column-gap: 40px;
  outline: none;
}
dl {
  padding-bottom: 14px;
  break-inside: avoid;
}
.row {
  height: 24px;
}
kbd {
  padding: 0 6px;
  border: 1px solid var(--border);
  border-radius: 3px;
  background: var(--raised);
  font: inherit;
  font-size: 12px;
}
</style>
