import 'whenready/vitest/setup';
