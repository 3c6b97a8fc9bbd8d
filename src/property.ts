export { forAll, type ForAllOptions } from './specs/for-all.js';
