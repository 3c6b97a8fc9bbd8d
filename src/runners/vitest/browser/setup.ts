import { installBrowserHost } from './host.js';

installBrowserHost(true);
