// Installs the time forwarders now, so that modules which keep a reference to `setTimeout` or `Date` keep one of ours.
import { stateful } from './stateful.js';

stateful.installForwarders();
