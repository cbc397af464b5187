-- The languages, where the server is, and what a buffer gets when the server attaches.

local M = {}

---@type string[] Each is a file type and an extension.
M.languages = { 'nocap', 'capa', 'noja', 'tht', 'nnp' }

M.how_to_install = 'Run `cargo install --locked --path server/toyls` in the toyls checkout, or see :help toyls-server'

---The toyls on PATH, else one that was built in the checkout that holds this plugin.
---@return string
function M.find_binary()
  local this_file = vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2))
  local built = vim.fs.joinpath(vim.fn.fnamemodify(this_file, ':h:h:h:h'), 'target', 'release', 'toyls')
  return vim.fn.executable('toyls') == 0 and vim.fn.executable(built) == 1 and built or 'toyls'
end

---The program that serves the editor, which also runs its buffers.
---@return string? path nil if there is no such program
---@return string name as it is configured
function M.binary()
  local command = vim.lsp.config.toyls.cmd
  local name = type(command) == 'table' and command[1] or M.find_binary()
  local path = vim.fn.exepath(name)
  return path ~= '' and path or nil, name
end

---Neovim 0.12 keeps lenses current by itself, and deprecates the call that 0.11 needs after each edit.
---@param buffer integer
local function show_lenses(buffer)
  if vim.lsp.codelens.enable then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  local function refresh()
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
  local group = vim.api.nvim_create_augroup('toyls.lenses', { clear = false })
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd({ 'TextChanged', 'InsertLeave' }, { group = group, buffer = buffer, callback = refresh })
  refresh()
end

---Turns on inlay hints and code lenses, which Neovim leaves off.
---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if client:supports_method('textDocument/inlayHint') then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if client:supports_method('textDocument/codeLens') then
    show_lenses(buffer)
  end
end

---Flips the setting `liveValues.enabled`, for the servers that run and those that start later.
function M.toggle_live_values()
  local is_enabled = vim.tbl_get(vim.lsp.config.toyls, 'settings', 'toyls', 'liveValues', 'enabled') == false
  local change = { toyls = { liveValues = { enabled = is_enabled } } }
  vim.lsp.config('toyls', { settings = change })
  for _, client in ipairs(vim.lsp.get_clients({ name = 'toyls' })) do
    client.settings = vim.tbl_deep_extend('force', client.settings, change)
    client:notify('workspace/didChangeConfiguration', { settings = client.settings })
  end
  vim.notify('Live values are ' .. (is_enabled and 'on' or 'off'))
end

return M
