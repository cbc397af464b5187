-- Indentation while typing. The server's formatter does the exact layout.

local M = {}

local KEEP = -1
local indent, shiftwidth = vim.fn.indent, vim.fn.shiftwidth

---@param line integer
---@param column integer
---@return string
local function group_at(line, column)
  return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
end

---Whether a line starts inside a string, a template or a comment, so that its margin is part of that text.
---@param line integer
---@return boolean
local function is_text(line)
  return vim.iter(vim.fn.synstack(line, 1)):any(function(id)
    return vim.fn.synIDattr(id, 'name'):find('Multiline') ~= nil
  end)
end

---A line without its comments and margins, and with a `"` for each byte of its strings.
---@param line integer
---@return string
local function code(line)
  local text = vim.fn.getline(line):sub(1, vim.bo.synmaxcol > 0 and vim.bo.synmaxcol or -1)
  return vim.trim((text:gsub('()%S', function(column)
    local group = group_at(line, column)
    return group:find('Comment') and '' or group:find('String') and '"' or nil
  end)))
end

---The nearest line above that holds code, or 0.
---@param line integer
---@return integer
local function above(line)
  repeat
    line = vim.fn.prevnonblank(line - 1)
  until line == 0 or code(line) ~= ''
  return line
end

---@param line integer
---@param pattern string a very magic Vim pattern
---@return boolean
local function matches(line, pattern)
  return vim.fn.match(code(line), [[\v\C]] .. pattern) >= 0
end

---@param line integer
---@return integer closes the brackets of earlier lines that it closes
---@return integer opens the brackets that it leaves open
local function balance(line)
  local closes, opens = 0, 0
  for bracket in code(line):gmatch('[][(){}]') do
    if bracket:find('[[({]') then
      opens = opens + 1
    elseif opens > 0 then
      opens = opens - 1
    else
      closes = closes + 1
    end
  end
  return closes, opens
end

---The line on which the construct starts whose last `depth` brackets are still open at `line`.
---@param line integer
---@param depth integer
---@return integer
local function opener(line, depth)
  while line > 1 and (depth > 0 or is_text(line)) do
    line = line - 1
    local closes, opens = balance(line)
    depth = opens > depth and 0 or depth - opens + closes
  end
  return line
end

---@alias toyls.Indenter fun(line: integer, previous: integer): integer

---For a language whose blocks are in brackets.
---@param hangs? fun(line: integer): boolean whether a line goes one level in without a bracket
---@param do_hangs_nest? boolean whether such a line goes further in than another one before it
---@return toyls.Indenter
local function by_brackets(hangs, do_hangs_nest)
  return function(line, previous)
    if matches(line, '^[])}]') then
      return indent(opener(line, 1))
    end
    local closes, opens = balance(previous)
    local start = opener(previous, closes)
    if opens > 0 or do_hangs_nest and hangs and hangs(line) then
      return indent(start) + shiftwidth()
    end
    local is_else = matches(line, '^else>')
    while hangs and start > 1 and (hangs(start) or matches(start, '^else [^{]*:$|^else$')) do
      if is_else and matches(start, '<if>') then
        break
      end
      start = above(start)
      start = opener(start, (balance(start)))
    end
    return math.max(0, indent(start)) + (hangs and hangs(line) and shiftwidth() or 0)
  end
end

---For a language in which indentation has meaning, so that a line which its writer has placed stays there.
---@param levels fun(line: integer): integer how far in the line after this one goes
---@param block_end string a pattern for the lines that end a block
---@return toyls.Indenter
local function by_keywords(levels, block_end)
  return function(line, previous)
    if vim.fn.getline(line):find('^%s*$') then
      return math.max(0, indent(previous) + levels(previous) * shiftwidth())
    elseif matches(line, block_end) and indent(line) >= indent(previous) then
      return math.max(0, indent(previous) + (math.max(0, levels(previous)) - 1) * shiftwidth())
    end
    return KEEP
  end
end

---@param line integer
---@return integer
local function capa_levels(line)
  if matches(line, [[^fun>]]) and indent(line) > 0 then
    -- A trait's methods have no bodies.
    local item = line
    while item > 0 and indent(item) > 0 do
      item = above(item)
    end
    return matches(item, [[^impl>]]) and 1 or 0
  end
  local header = [[^(pub )?(fun|if|elif|else|while|for|impl|trait|capability|typestate|extern)>(.*<then>)@!]]
  if matches(line, header .. [[|(\=|[-=]\>|[[({])$|<match [^{]*$]]) then
    return 1
  end
  return matches(line, [[^(return|break|continue)>]]) and -1 or 0
end

---@param line integer
---@return integer
local function nnp_levels(line)
  local parameters = [[\s+\<-(\s+\h\w*)*$]]
  if matches(line, [[^\w+\s+\~]] .. parameters) then
    return 2
  elseif matches(line, [[^(if|no\s+(if|now))>|^loop\s+(-\>|\<-)@!\S]]) then
    return 1
  elseif matches(line, [[^me\s+\.\s+(\w+|(\~\s+)?[+*=<>])]] .. parameters) then
    return indent(line) <= shiftwidth() and 1 or 0
  elseif indent(line) == 0 and matches(line, [[^((speak|hear|selfdestruct|list)>)@!\w+]] .. parameters) then
    -- A declaration and a call look alike. The first line for a name is taken as its declaration.
    local start = '^' .. code(line):match('^[%w_]+') .. '%s+<%-'
    local is_known = vim.iter(vim.fn.getline(1, line - 1)):any(function(text)
      return text:find(start) ~= nil
    end)
    return is_known and 0 or 1
  end
  return 0
end

---@type table<string, toyls.Indenter>
local INDENTERS = {
  nocap = by_brackets(),
  noja = by_brackets(function(line)
    return matches(above(line), [[(:|<else|<do|^fun .*\))$]]) and not matches(line, [[^\{]])
  end, true),
  tht = by_brackets(function(line)
    return matches(line, [[^(\??\.\.@!|([-+*/%~]|\&\&|\|\|):? )]])
  end),
  capa = by_keywords(capa_levels, '^(else|elif)>|^[])}]'),
  nnp = by_keywords(nnp_levels, [[^no>]]),
}

---The 'indentexpr'.
---@param line integer
---@return integer
function M.get(line)
  if is_text(line) and vim.fn.getline(line):find('%S') then
    return KEEP
  end
  local previous = above(line)
  return previous == 0 and 0 or INDENTERS[vim.bo.filetype](line, previous)
end

return M
