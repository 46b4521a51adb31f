import { createApp } from 'vue';
import App from './App.vue';
import { onKey } from './state/keyboard.ts';
import './style.css';

createApp(App).mount('#app');
addEventListener('keydown', onKey);
