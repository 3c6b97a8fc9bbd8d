import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const folder = mkdtempSync(join(tmpdir(), 'audit-'));
after(() => rmSync(folder, { recursive: true }));

it('records a login', async () => {
  appendFile(join(folder, 'audit.log'), 'login ada\n');
  await sleep(100);
  assert.equal(readFileSync(join(folder, 'audit.log'), 'utf8'), 'login ada\n');
});
