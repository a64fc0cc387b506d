// Runs before each file that shares a process.
import { vi } from 'vitest';
import { configure } from '../../lib/index.js';

// A helper may have left another back end chosen.
configure({ backend: process.env.OVERPAINT_BACKEND || 'auto', threads: 'auto' });

// What these change would reach the files that run next.
for (const name of ['mock', 'doMock', 'resetModules', 'spyOn', 'stubGlobal', 'useFakeTimers']) {
  vi[name] = () => {
    throw new Error(`a file that calls vi.${name} must be in ISOLATED, in vitest.config.ts`);
  };
}
