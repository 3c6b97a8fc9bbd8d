import '../../register.js';
import { installNodeHost } from './host.js';

installNodeHost(true);
