import { installVitestHost } from './host.js';

installVitestHost(true);
