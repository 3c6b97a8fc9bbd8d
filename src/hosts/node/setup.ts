import { installNodeHost } from './host.js';

installNodeHost(true);
