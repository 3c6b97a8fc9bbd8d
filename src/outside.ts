// The private entry that makes the values which a sandbox shares with the rest of its thread. See `threadSingleton`.
// @build entry
import './index.js';
import './matchers/index.js';
