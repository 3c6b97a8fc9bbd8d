export { forAll, type ForAllOptions } from './property/for-all.js';
