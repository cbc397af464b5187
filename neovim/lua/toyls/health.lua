-- :checkhealth toyls

local toyls = require('toyls')

local M = {}

local function check_binary()
  local binary, name = toyls.binary()
  if not binary then
    return vim.health.error(('There is no program "%s"'):format(name), toyls.how_to_install)
  end
  local has_run, result = pcall(function()
    return vim.system({ binary, '--version' }, { text = true }):wait(5000)
  end)
  if has_run and result.code == 0 and vim.startswith(result.stdout, 'toyls ') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), binary))
  else
    vim.health.error(binary .. ' does not answer `--version` as toyls does', toyls.how_to_install)
  end
end

local function check_server()
  local running = #vim.lsp.get_clients({ name = 'toyls' })
  if running > 0 then
    vim.health.ok('The server is running')
  elseif vim.lsp.is_enabled and not vim.lsp.is_enabled('toyls') then
    vim.health.warn('The server is not enabled', "Add `vim.lsp.enable('toyls')` to your init.lua")
  else
    vim.health.info('The server starts with a file of one of these types: ' .. table.concat(toyls.languages, ', '))
  end
  vim.health.info('Its log is ' .. vim.lsp.log.get_filename())
end

function M.check()
  vim.health.start('toyls')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('toyls needs Neovim 0.11 or later')
  end
  check_binary()
  check_server()
end

return M
