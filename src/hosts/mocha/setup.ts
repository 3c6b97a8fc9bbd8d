import { installMochaHost } from './host.js';

installMochaHost(true);
