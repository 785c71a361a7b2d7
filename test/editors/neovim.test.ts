import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, CLEAN, Project, REPOSITORY } from '../support/project.js';

const hasNeovim = spawnSync('nvim', ['--version']).status === 0;
const [, SET_UP] = /```lua\n([^]*?)```/.exec(fs.readFileSync(`${REPOSITORY}/docs/editors.md`, 'utf8'));

const TYPING = `
local function wait_for(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), 'no ' .. count .. ' diagnostics')
end
vim.cmd('edit a.ts')
vim.api.nvim_buf_set_lines(0, 2, 3, true, { '  save();', '  console.log("typed");' })
wait_for(1)
local found = vim.diagnostic.get(0)[1]
io.stdout:write(found.source, ' ', found.code, ' ', found.lnum + 1, '\\n')
vim.ui.select = function(actions, _, choose) choose(actions[1]) end
vim.api.nvim_win_set_cursor(0, { 3, 2 })
vim.lsp.buf.code_action()
wait_for(0)
vim.cmd('write')
`;

test.skipIf(!hasNeovim && !process.env.CI)('Neovim, set up as the manual says, shows a finding and repairs it', () => {
  const project = new Project({ 'package.json': {}, 'a.ts': CLEAN, 'init.lua': SET_UP, 'typing.lua': TYPING });
  fs.mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  fs.symlinkSync(BIN, project.path('node_modules/.bin/awaitful'));
  const { stdout, stderr } = project.spawn(
    'nvim',
    ['--headless', '-n', '-i', 'NONE', '-u', 'init.lua', '-c', 'luafile typing.lua', '-c', 'qall!'],
    { env: { XDG_CACHE_HOME: project.cache, XDG_STATE_HOME: project.cache }, timeout: 200_000 },
  );
  expect(stdout, stderr).toBe('awaitful floating-promise 3\n');
  expect(project.read('a.ts'), stderr).toBe(CLEAN.replace('save();\n', 'save();\n  console.log("typed");\n'));
});
