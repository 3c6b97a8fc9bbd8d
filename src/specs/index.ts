export { type Assertion, succeed } from '../scope/assertion.js';
