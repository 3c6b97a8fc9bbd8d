import { loadNatively } from '../../node/index.js';

loadNatively<typeof import('./main-process.js')>('runners/playwright/main-process').guardFromConfig();
