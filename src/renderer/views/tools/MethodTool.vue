<script setup lang="ts">
import { ref } from 'vue';
import MethodRow from '../../components/MethodRow.vue';
import ToolForm from './ToolForm.vue';

const name = ref('LETKF');
</script>

<template>
  <ToolForm action="List its options" :request="{ tool: 'methods', name }"><MethodRow v-model="name" /></ToolForm>
</template>
