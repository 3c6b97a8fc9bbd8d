import { loadNatively } from '../../scope/shared.js';

loadNatively<typeof import('./host.js')>('hosts/mocha/host').installMochaHost(true);
