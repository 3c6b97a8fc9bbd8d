import '../../register.js';
import { installMochaHost } from './host.js';

installMochaHost(true);
