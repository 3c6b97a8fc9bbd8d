// The private entry that makes the values which a sandbox shares with the rest of its thread. See `shared`.
import './guard/declaration.js';
import './index.js';
import './matchers/index.js';
