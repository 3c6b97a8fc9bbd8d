import { loadNatively } from '../../runtime/shared.js';
import { nodeTestRole } from '../recognise.js';

// `node --test` loads this in its own process too, which would be slowed for nothing.
if (nodeTestRole() !== 'launcher') loadNatively<typeof import('./host.js')>('hosts/node/host').installNodeHost(true);
