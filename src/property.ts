import './hosts/traits.js';

export { forAll, type ForAllOptions } from './property/for-all.js';
