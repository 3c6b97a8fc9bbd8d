// The private entry through which a sandbox gets the parts that outlive it. See `outsideSandbox`.
import './hosts/traits.js';
import './time/engine.js';
