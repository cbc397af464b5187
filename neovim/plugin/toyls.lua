-- What the plugin does at start-up: file types, commands, and a hook for when the server attaches.

if vim.g.loaded_toyls then
  return
end
vim.g.loaded_toyls = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('toyls needs Neovim 0.11 or later', vim.log.levels.ERROR)
  return
end

for _, language in ipairs(require('toyls').languages) do
  vim.filetype.add({ extension = { [language] = language } })
end

vim.api.nvim_create_user_command('ToylsRun', function(command)
  require('toyls.run').run(vim.api.nvim_get_current_buf(), command.fargs)
end, { nargs = '*', desc = 'Run this buffer in a terminal split' })

vim.api.nvim_create_user_command('ToylsTrace', function(command)
  require('toyls.run').trace(vim.api.nvim_get_current_buf(), command.fargs)
end, { nargs = '*', desc = 'Run this buffer, and open a page that shows the run step by step' })

vim.api.nvim_create_user_command('ToylsLiveValues', function()
  require('toyls').toggle_live_values()
end, { desc = 'Turn live values off or on' })

-- Not `on_attach`, which a user's own would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('toyls', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'toyls' then
      require('toyls').attach(client, event.buf)
    end
  end,
})
