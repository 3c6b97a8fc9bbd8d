// Jest's `automock` would mock any chunk that this required.
// @build standalone
import { loadJestHost } from './load-host.js';

loadJestHost(true);
