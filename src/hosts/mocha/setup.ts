import { loadNatively } from '../../runtime/shared.js';

loadNatively<typeof import('./host.js')>('hosts/mocha/host').installMochaHost(true);
