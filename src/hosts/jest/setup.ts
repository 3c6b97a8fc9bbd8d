import { loadJestHost } from './load-host.js';

loadJestHost(true);
