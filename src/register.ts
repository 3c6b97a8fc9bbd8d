// Installs the time forwarders now, so that modules which keep a reference to `setTimeout` or `Date` keep one of ours.
import './hosts/traits.js';
import { engine } from './time/engine.js';

engine.installForwarders(globalThis);
