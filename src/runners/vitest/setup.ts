// @build import-only
import { installVitestHost } from './host.js';

installVitestHost(true);
