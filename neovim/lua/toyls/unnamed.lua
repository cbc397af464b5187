-- Neovim gives every buffer that has no name the same URI, and can't find the buffer again by it.
-- So diagnostics and edits reach only a buffer with a name.

local M = {}

---@param buffer integer
---@return string
local function free_name(buffer)
  local number, name = 0, nil
  repeat
    number = number + 1
    name = ('untitled-%d.%s'):format(number, vim.bo[buffer].filetype)
  until vim.fn.bufexists(name) == 0 and not vim.uv.fs_stat(name)
  return name
end

---@param buffer integer the current one
---@param file string where it has just been written
local function take_name(buffer, file)
  vim.cmd('silent noautocmd saveas! ' .. vim.fn.fnameescape(file))
  -- `:saveas` leaves the old name behind as a buffer.
  vim.bo[vim.fn.bufnr('#')].buflisted = false
  local written = vim.b[buffer].changedtick
  -- Neovim puts 'modified' back when this autocommand ends.
  vim.schedule(function()
    if vim.api.nvim_buf_is_valid(buffer) and vim.b[buffer].changedtick == written then
      vim.bo[buffer].modified = false
    end
  end)
end

---Names a buffer that has no name. As before, it takes the name of the first file that it is written to.
---@param buffer integer
function M.give_name(buffer)
  if vim.api.nvim_buf_get_name(buffer) ~= '' then
    return
  end
  vim.api.nvim_buf_set_name(buffer, free_name(buffer))
  vim.api.nvim_create_autocmd('BufWritePost', {
    buffer = buffer,
    once = true,
    callback = function(event)
      if event.match ~= vim.api.nvim_buf_get_name(buffer) then
        take_name(buffer, event.match)
      end
    end,
  })
end

return M
