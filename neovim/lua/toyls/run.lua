-- Runs a buffer, as it stands, in a terminal split.

local toyls = require('toyls')

local M = {}

---@class toyls.Run
---@field source integer the buffer that ran
---@field file string what messages call it; its folder is the working folder
---@field terminal integer

---@type toyls.Run?
local latest

---A buffer that has no folder runs as if it were in the current one.
---@param buffer integer
---@return string
local function file_of(buffer)
  local name = vim.api.nvim_buf_get_name(buffer)
  if name ~= '' and vim.fn.isdirectory(vim.fs.dirname(name)) == 1 then
    return name
  end
  return vim.fs.joinpath(vim.fn.getcwd(), name == '' and 'untitled' or vim.fs.basename(name))
end

---Goes to the location on the cursor's line: the one above a snippet, or a line of a call stack.
---@param run toyls.Run
local function follow_location(run)
  local name, line, column = vim.api.nvim_get_current_line():gsub('^%s*%-%-> ', ''):match('^%s*(.-):(%d+):(%d+)')
  if not name then
    return
  end
  local file = vim.fn.isabsolutepath(name) == 1 and name or vim.fs.joinpath(vim.fs.dirname(run.file), name)
  local is_source = file == run.file and vim.api.nvim_buf_is_valid(run.source)
  if not is_source and vim.fn.filereadable(file) == 0 then
    return
  end
  local buffer = is_source and run.source or vim.fn.bufadd(file)
  if vim.fn.win_gotoid(vim.fn.bufwinid(buffer)) == 0 then
    vim.api.nvim_open_win(buffer, true, { split = 'above' })
  end
  vim.fn.setcursorcharpos(tonumber(line), tonumber(column))
end

---Shows a new, empty buffer in place of the last run's terminal, or else in a split.
---@return integer buffer
local function open_split()
  local buffer = vim.api.nvim_create_buf(false, true)
  local last = latest and vim.api.nvim_buf_is_valid(latest.terminal) and latest.terminal
  if last and vim.fn.win_gotoid(vim.fn.bufwinid(last)) == 1 then
    vim.api.nvim_win_set_buf(0, buffer)
  else
    vim.api.nvim_open_win(buffer, true, { split = 'below', win = -1, height = math.max(5, math.floor(vim.o.lines / 3)) })
  end
  if last and vim.api.nvim_buf_is_valid(last) then
    vim.api.nvim_buf_delete(last, { force = true })
  end
  return buffer
end

---@param buffer integer a program, or the terminal of one, which runs that program again
---@param arguments? string[] the program's own
---@param page? string where to write a page of the run's steps, which is then opened
function M.run(buffer, arguments, page)
  if latest and buffer == latest.terminal and vim.api.nvim_buf_is_loaded(latest.source) then
    buffer = latest.source
  end
  local language = vim.bo[buffer].filetype
  if not vim.list_contains(toyls.languages, language) then
    local languages = table.concat(toyls.languages, ', ')
    return vim.notify('toyls runs only these file types: ' .. languages, vim.log.levels.WARN)
  end
  local binary, name = toyls.binary()
  if not binary then
    return vim.notify(('There is no program "%s". %s'):format(name, toyls.how_to_install), vim.log.levels.WARN)
  end

  local text, file = vim.fn.tempname(), file_of(buffer)
  vim.fn.writefile(vim.fn.getbufline(buffer, 1, '$'), text)
  local run = { source = buffer, file = file, terminal = open_split() }
  latest = run
  local command = page and { binary, 'trace', '--out', page } or { binary, 'run' }
  vim.list_extend(command, { '--language', language, '--text-from', text, file, '--' })
  vim.fn.jobstart(vim.list_extend(command, arguments or {}), {
    term = true,
    cwd = vim.fs.dirname(file),
    on_exit = function()
      os.remove(text)
      -- In Terminal mode the next key would close the output.
      if vim.api.nvim_get_current_buf() == run.terminal then
        vim.cmd.stopinsert()
      end
      if page and vim.uv.fs_stat(page) then
        local _, problem = vim.ui.open(page)
        vim.notify((problem and 'No browser could be started. The page is ' or 'Opened ') .. page)
      end
    end,
  })
  vim.keymap.set('n', '<CR>', function()
    follow_location(run)
  end, { buffer = run.terminal, desc = 'Go to the location on this line' })
  vim.keymap.set('n', 'q', '<Cmd>bwipeout!<CR>', { buffer = run.terminal, desc = 'End the run and close its output' })
  vim.cmd.startinsert()
end

---Runs a buffer, and opens a page that shows the run step by step.
---@param buffer integer
---@param arguments? string[] the program's own
function M.trace(buffer, arguments)
  local folder = vim.fs.joinpath(vim.fn.stdpath('cache') --[[@as string]], 'toyls')
  local page = vim.fs.joinpath(folder, 'trace.html')
  vim.fn.mkdir(folder, 'p')
  -- A program that doesn't start leaves no page, and an earlier one must not pass for it.
  os.remove(page)
  M.run(buffer, arguments, page)
end

return M
