-- A second Neovim, set up as the documentation says, that the tests type into.

local here = vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)))

---@class Editor
---@field channel integer
---@field folder string its working folder, a copy of the samples
local Editor = {}
Editor.__index = Editor

Editor.samples = vim.fs.normalize(here .. '/../samples')
Editor.plugin = vim.fs.normalize(here .. '/../../../neovim')

---@param set_up? string more lines for its init.lua
---@return Editor
function Editor.start(set_up)
  local home = vim.fn.tempname()
  local folder = home .. '/samples'
  vim.fn.mkdir(folder, 'p')
  for name in vim.fs.dir(Editor.samples) do
    assert(vim.uv.fs_copyfile(Editor.samples .. '/' .. name, folder .. '/' .. name))
  end
  assert(vim.uv.fs_symlink(vim.env.TOYLS, home .. '/toyls'))
  local init = { ('vim.opt.runtimepath:append(%q)'):format(Editor.plugin), "vim.lsp.enable('toyls')", set_up }
  vim.fn.writefile(vim.split(table.concat(init, '\n'), '\n'), home .. '/init.lua')
  local command = { vim.v.progpath, '--clean', '-n', '-u', home .. '/init.lua', '--embed', '--headless' }
  local channel = vim.fn.jobstart(command, { rpc = true, cwd = folder, env = { PATH = home .. ':' .. vim.env.PATH } })
  return setmetatable({ channel = channel, folder = folder }, Editor)
end

---Evaluates a Lua expression in the editor, with `...` for the arguments.
---@param expression string
---@return any
function Editor:get(expression, ...)
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', 'return ' .. expression, { ... })
end

---@param keys string
function Editor:type(keys)
  vim.rpcrequest(self.channel, 'nvim_input', keys)
end

---Waits until an expression has a value, or, with `contains`, until it is a string that holds it.
---@param expression string
---@param expected any
---@param contains? boolean
function Editor:expect(expression, expected, contains)
  local found
  local function is_met()
    found = self:get(expression)
    return vim.deep_equal(found, expected) or contains and tostring(found):find(expected, 1, true) ~= nil
  end
  local deadline = vim.uv.hrtime() + 20e9
  while not is_met() do
    if vim.uv.hrtime() > deadline then
      error(('%s\nis %s\nnot %s'):format(expression, vim.inspect(found):sub(1, 2000), vim.inspect(expected)), 0)
    end
    vim.wait(10)
  end
end

local TEXT = [[table.concat(vim.fn.getline(1, '$'), '\n') .. '\n']]

---@param text string all of the current buffer
function Editor:expect_text(text)
  self:expect(TEXT, text)
end

---@param text string a part of the current buffer
function Editor:see(text)
  self:expect(TEXT, text, true)
end

---Edits a file, and waits for the server.
---@param name string
function Editor:open(name)
  self:get('vim.cmd.edit({ ..., magic = { file = false } })', name)
  self:expect('#vim.lsp.get_clients({ bufnr = 0 })', 1)
end

---Puts the cursor on the last character of a Vim pattern's first match.
---@param pattern string
function Editor:go_to(pattern)
  self:expect('vim.fn.mode()', 'n')
  self:get('vim.fn.cursor(1, 1)')
  assert(self:get("vim.fn.search(..., 'ce')", pattern) > 0, pattern)
end

---Answers every menu with its first item. Neovim's own menu blocks, so that no test could see it open.
function Editor:choose_first()
  self:get('vim.cmd.lua(...)', 'vim.ui.select = function(items, _, choose) choose(items[1]) end')
end

function Editor:stop()
  vim.fn.jobstop(self.channel)
end

return Editor
