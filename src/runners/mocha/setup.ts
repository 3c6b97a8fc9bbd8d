import { loadNatively } from '../../node/index.js';

loadNatively<typeof import('./host.js')>('runners/mocha/host').installMochaHost(true);
