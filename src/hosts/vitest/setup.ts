import '../../register.js';
import { installVitestHost } from './host.js';

installVitestHost(true);
