-- The options that each language's ftplugin and indent files set.

local M = {}

---@param options table<string, string|integer|boolean>
---@param undo 'undo_ftplugin'|'undo_indent' the variable that takes them back when the file type changes
local function set(options, undo)
  for name, value in pairs(options) do
    vim.bo[name] = value
  end
  vim.b[undo] = 'setlocal ' .. table.concat(vim.tbl_keys(options), '< ') .. '<'
end

---@param commentstring string
---@param comments string
function M.ftplugin(commentstring, comments)
  if not vim.b.did_ftplugin then
    vim.b.did_ftplugin = 1
    local layout = { expandtab = true, shiftwidth = 4, softtabstop = -1, formatoptions = 'croqlj' }
    set(vim.tbl_extend('error', layout, { commentstring = commentstring, comments = comments }), 'undo_ftplugin')
  end
end

---@param keys string what indents a line again, besides opening it
function M.indent(keys)
  if not vim.b.did_indent then
    vim.b.did_indent = 1
    local indentexpr = "v:lua.require'toyls.indent'.get(v:lnum)"
    set({ autoindent = true, indentexpr = indentexpr, indentkeys = '!^F,o,O,' .. keys }, 'undo_indent')
  end
end

return M
