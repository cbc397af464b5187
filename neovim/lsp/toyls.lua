-- The server's configuration. `vim.lsp.enable('toyls')` starts it, and `vim.lsp.config('toyls', …)` changes it.

local toyls = require('toyls')

---@type vim.lsp.Config
return {
  cmd = { toyls.find_binary(), 'lsp' },
  filetypes = toyls.languages,
  root_markers = { 'capa.toml', '.git' },
  -- Many colour schemes draw an inlay hint much like the code beside it.
  settings = { toyls = { liveValues = { prefix = ' │ ' } } },
  root_dir = function(buffer, on_dir)
    require('toyls.unnamed').give_name(buffer)
    on_dir(vim.fs.root(buffer, vim.lsp.config.toyls.root_markers))
  end,
  -- Without this, the server escapes a comment's punctuation, and Neovim shows the backslashes.
  capabilities = { experimental = { showsMarkdownSource = true } },
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'toyls')
  end,
  commands = {
    ['toyls.runCurrentFile'] = function(_, context)
      require('toyls.run').run(context.bufnr)
    end,
    -- A lens that only informs has an empty command.
    [''] = function() end,
  },
}
