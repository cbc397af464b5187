-- The plugin's tests, each in a fresh Neovim. Run with `nvim -l`; an argument picks the tests whose titles hold it.

local Editor = dofile(vim.fs.dirname(arg[0]) .. '/editor.lua')

local passed, failed = 0, 0

---@param title string
---@param steps fun(nvim: Editor)
---@param set_up? string more lines for the editor's init.lua
local function test(title, steps, set_up)
  if not title:find(arg[1] or '', 1, true) then
    return
  end
  local nvim = Editor.start(set_up)
  local is_fine, problem = pcall(function()
    steps(nvim)
    nvim:expect('vim.v.errmsg', '')
  end)
  nvim:stop()
  passed, failed = passed + (is_fine and 1 or 0), failed + (is_fine and 0 or 1)
  io.stdout:write(is_fine and ('ok    %s\n'):format(title) or ('FAIL  %s\n%s\n'):format(title, problem))
end

-- Places in each sample.
local CALL, USE, PRODUCT = [[twice\ze\W\+21]], 'answer is .*answer', [[value \* 2]]

local DIAGNOSTICS = '#vim.diagnostic.get(0)'
local CODES = 'vim.tbl_map(function(found) return found.code end, vim.diagnostic.get(0))'
local MESSAGE_HERE = "(vim.diagnostic.get(0, { lnum = vim.fn.line('.') - 1 })[1] or {}).message"
local HINTS = [[table.concat(vim.tbl_map(function(found)
  return vim.inspect(found.inlay_hint.label)
end, vim.lsp.inlay_hint.get({ bufnr = 0 })))]]
local PREVIEW = "table.concat(vim.fn.getbufline(vim.fn.winbufnr(vim.b.lsp_floating_preview or -1), 1, '$'))"
local MESSAGES = "vim.fn.execute('messages')"

-- What each program becomes when it is typed with no indentation.
local INDENTED = {
  nocap = 'cook f() {\n    vibe(cap) { // {\n        f("(",\n            2);\n        f();\n    } nvm {\n        f();\n    }\n}\n',
  capa = 'fun f(a: Bool) -> Int\n    if a\n        return 1\n    else\n        f(a)\n',
  noja = 'fun f(a) {\n    fun g()\n        if a:\n            print(1);\n        else\n            print(3);\n    print(2);\n}\n',
  tht = "fun f {\n    $a = 'a'\n        .trim()\n        .trim()\n    return $a\n}\n",
  nnp = 'f <- a\n    if a\n        note ->\n    no now\n        a ->\n    no\nno\nf <- b\nspeak <- b\n',
}

for _, language in ipairs({ 'nocap', 'capa', 'noja', 'tht', 'nnp' }) do
  local name = 'answer.' .. language
  local text = table.concat(vim.fn.readfile(Editor.samples .. '/' .. name), '\n') .. '\n'

  ---@param title string
  ---@param steps fun(nvim: Editor)
  local function sample_test(title, steps)
    test(language .. ': ' .. title, function(nvim)
      nvim:open(name)
      steps(nvim)
    end)
  end

  sample_test('highlighting', function(nvim)
    local groups = { Doubles = 'Comment', ['answer is'] = 'String', ['21'] = 'Constant', [CALL] = 'Function' }
    for pattern, group in pairs(groups) do
      nvim:go_to(pattern)
      nvim:expect("vim.fn.synIDattr(vim.fn.synIDtrans(vim.fn.synID('.', vim.fn.col('.'), 1)), 'name')", group)
    end
  end)

  sample_test('a diagnostic appears, and a completion clears it', function(nvim)
    nvim:go_to(USE)
    nvim:type('a<BS><BS><Esc>')
    nvim:expect(MESSAGE_HERE, 'answ`', true)
    nvim:type('a<C-x><C-o>')
    nvim:expect_text(text)
    nvim:type('<Esc>')
    nvim:expect(DIAGNOSTICS, 0)
  end)

  sample_test('a hover', function(nvim)
    nvim:go_to(CALL)
    nvim:type('K')
    nvim:expect(PREVIEW, 'Doubles a number.', true)
  end)

  sample_test(':ToylsRun runs the unsaved text', function(nvim)
    nvim:go_to(PRODUCT)
    nvim:type('r3:ToylsRun<CR>')
    nvim:see('the answer is 63')
    assert(table.concat(vim.fn.readfile(nvim.folder .. '/' .. name), '\n') .. '\n' == text)
  end)

  sample_test('rename', function(nvim)
    nvim:go_to(CALL)
    nvim:type('grn')
    nvim:expect('vim.fn.getcmdline()', 'twice')
    nvim:type('<C-u>double<CR>')
    nvim:expect_text((text:gsub('twice', 'double')))
  end)

  sample_test('a quick fix', function(nvim)
    nvim:go_to(USE)
    nvim:type('hx')
    nvim:expect(MESSAGE_HERE, 'answr`', true)
    nvim:choose_first()
    nvim:type('gra')
    nvim:expect_text(text)
  end)

  sample_test('formatting', function(nvim)
    nvim:go_to(PRODUCT)
    nvim:type('i   <Esc>')
    nvim:see('*    2')
    nvim:type(':lua vim.lsp.buf.format({ timeout_ms = 20000 })<CR>')
    nvim:expect_text(text)
  end)

  sample_test('the Run lens', function(nvim)
    local lens = "vim.iter(vim.lsp.codelens.get(0)):find(function(lens) return lens.command.command ~= '' end)"
    nvim:expect(lens .. ' ~= nil', true)
    nvim:get('vim.fn.cursor(' .. lens .. '.range.start.line + 1, 1)')
    nvim:choose_first()
    nvim:type(':lua vim.lsp.codelens.run()<CR>')
    nvim:see('the answer is 42')
  end)

  sample_test('live values follow an edit', function(nvim)
    nvim:expect(HINTS, 'the answer is 42', true)
    nvim:go_to(PRODUCT)
    nvim:type('r3')
    nvim:expect(HINTS, '│ » the answer is 63', true)
  end)

  test(language .. ': a typed program comes out as it was typed', function(nvim)
    local lines = vim.fn.readfile(Editor.samples .. '/../typed/grades.' .. language)
    nvim:open('grades.' .. language)
    nvim:type('i')
    for number, line in ipairs(lines) do
      nvim:type((number > 1 and '<CR>' or '') .. vim.trim(line):gsub('<', '<lt>'))
      nvim:expect("{ vim.fn.line('.'), vim.trim(vim.fn.getline('.')) }", { number, vim.trim(line) })
      -- Where indentation is all that ends a block, only the writer can end it.
      local surplus = nvim:get("vim.fn.indent('.')") - #line:match('^ *')
      if language == 'capa' and line ~= '' then
        nvim:type(('<C-d>'):rep(surplus / 4))
      end
    end
    nvim:type('<Esc>')
    nvim:expect_text(table.concat(lines, '\n') .. '\n')
    nvim:expect(HINTS, 'the total is 207', true)
    nvim:expect(DIAGNOSTICS, 0)
  end)

  sample_test('indentation and comments', function(nvim)
    local expected = INDENTED[language]
    nvim:type('ggcG' .. expected:gsub('<', '<lt>'):gsub('\n$', ''):gsub('\n *', '<CR>') .. '<Esc>')
    nvim:expect_text(expected)
    nvim:type('gggcc')
    nvim:expect_text((expected:gsub('[^\n]+', ({ noja = '# %0', nnp = '(%0)' })[language] or '// %0', 1)))
  end)
end

test('a failure of the live run is shown, and goes when it is mended', function(nvim)
  nvim:open('go wrong.nocap')
  nvim:expect(CODES, { 'fails-when-run' })
  nvim:go_to(', 5')
  nvim:type('r2')
  nvim:expect(CODES, {})
end)

test('an error goes when another file mends it', function(nvim)
  vim.fn.writefile({ 'octothorp import words.nnp', 'speak <- greeting' }, nvim.folder .. '/greet.nnp')
  vim.fn.writefile({ '"hello" -> other' }, nvim.folder .. '/words.nnp')
  nvim:open('greet.nnp')
  nvim:expect(CODES, { 'unknown-name' })
  nvim:open('words.nnp')
  nvim:type('$ciwgreeting<Esc>')
  -- Going back to the buffer would ask for its diagnostics afresh, so they are read from here.
  nvim:expect("#vim.diagnostic.get(vim.fn.bufnr('greet.nnp'))", 0)
end)

test('inferred types are shown', function(nvim)
  nvim:open('answer.capa')
  nvim:expect(HINTS, ': Int', true)
end)

test('live values are off by the setting, and :ToylsLiveValues flips it and no other', function(nvim)
  nvim:open('answer.capa')
  nvim:type(':ToylsLiveValues<CR>')
  nvim:expect(HINTS, 'the answer is 42', true)
  nvim:expect(HINTS .. ":find('Int') == nil", true)
  nvim:type(':ToylsLiveValues<CR>')
  nvim:expect(HINTS, '')
end, [[vim.lsp.config('toyls', { settings = { toyls = {
  liveValues = { enabled = false }, inlayHints = { types = false },
} } })]])

test('a program with an odd file name reads typed input', function(nvim)
  nvim:open('ask me $HOME ${cwd}.noja')
  nvim:type(':ToylsRun<CR>')
  nvim:see('Your name?')
  nvim:type('Ada<CR>')
  nvim:see('Your name? Ada\nHello, Ada!')
end)

test('Ctrl+C stops a program, and q closes its split', function(nvim)
  nvim:open('endless.nocap')
  -- Neovim may drop the end of a flood of output, so this run prints once.
  nvim:type('jddggP:ToylsRun<CR>')
  nvim:see('still going')
  nvim:type('<C-c>')
  nvim:see('interrupted')
  nvim:expect('vim.fn.mode()', 'n')
  nvim:type('q')
  nvim:expect("{ vim.fn.winnr('$'), vim.bo.filetype }", { 1, 'nocap' })
end)

test("Enter goes to a failure's location, and a second run takes the same split", function(nvim)
  nvim:open('go wrong.nocap')
  nvim:type(':ToylsRun<CR>')
  nvim:see('Process exited 1')
  nvim:go_to('nocap:5:')
  nvim:type('<CR>')
  nvim:expect("{ vim.fn.expand('%:t'), vim.fn.line('.') }", { 'go wrong.nocap', 5 })
  nvim:type('f5r2:ToylsRun<CR>')
  nvim:see('Process exited 0')
  nvim:expect("vim.fn.winnr('$')", 2)
end)

test('a buffer with no name runs', function(nvim)
  nvim:type(':set filetype=nocap<CR>icaughtIn4K(6 * 7)<Esc>:ToylsRun<CR>')
  nvim:see('42')
end)

test('each buffer with no name has its own diagnostics, and takes the name that it is written to', function(nvim)
  nvim:type(':set filetype=nocap<CR>ifirst;<Esc>')
  nvim:expect(MESSAGE_HERE, '`first`', true)
  nvim:type(':new<CR>:set filetype=nocap<CR>isecond;<Esc>')
  nvim:expect(MESSAGE_HERE, '`second`', true)
  nvim:type('<C-w>p:write mine.nocap<CR>')
  nvim:expect("{ vim.fn.expand('%:t'), vim.bo.modified }", { 'mine.nocap', false })
  nvim:type('ccthird;<Esc>:write<CR>')
  nvim:expect(MESSAGE_HERE, '`third`', true)
  nvim:expect("{ vim.fn.readfile('mine.nocap'), vim.fn.glob('untitled*') }", { { 'third;' }, '' })
end)

test('a hover shows a comment as it was written', function(nvim)
  nvim:open('marks.nocap')
  nvim:type('i// Gives a * b_c [1].<CR><C-u>cook product() {}<Esc>')
  nvim:go_to('prod')
  nvim:type('K')
  nvim:expect(PREVIEW, 'Gives a * b_c [1].', true)
end)

-- Neovim 0.12's function stands in here, since the tests run on 0.11.
test('where Neovim can keep lenses current, the plugin leaves that to it', function(nvim)
  nvim:open('answer.nocap')
  nvim:expect('vim.b.has_lenses', true)
  nvim:expect("vim.fn.exists('#toyls.lenses')", 0)
end, 'vim.lsp.codelens.enable = function(is_on, filter) vim.b[filter.bufnr].has_lenses = is_on end')

test(':ToylsTrace opens a page of the buffer as it stands, with its input', function(nvim)
  nvim:open('ask me $HOME ${cwd}.noja')
  nvim:type('Goprint("unsaved");<Esc>:ToylsTrace<CR>')
  nvim:see('Your name?')
  nvim:type('Ada<CR>')
  nvim:expect('vim.g.page', 'Hello, Ada!', true)
  nvim:expect('vim.g.page', '"printed":"unsaved"', true)
end, [[vim.env.XDG_CACHE_HOME = vim.fn.tempname()
vim.ui.open = function(path) vim.g.page = table.concat(vim.fn.readfile(path)) end]])

test(':checkhealth finds the server', function(nvim)
  nvim:open('answer.nocap')
  nvim:type(':checkhealth toyls<CR>')
  nvim:see('OK toyls ')
  nvim:see('OK The server is running')
end)

test('a missing server gets advice', function(nvim)
  nvim:type(':edit answer.nocap<CR>:ToylsRun<CR>')
  nvim:expect(MESSAGES, 'There is no program "/missing/toyls". Run `cargo install', true)
  nvim:type(':checkhealth toyls<CR>')
  nvim:see('ERROR There is no program')
end, "vim.lsp.config('toyls', { cmd = { '/missing/toyls', 'lsp' } })")

test('the help page opens, and its tags are current', function(nvim)
  nvim:type(':help :ToylsRun<CR>')
  nvim:expect("vim.fn.expand('%:t')", 'toyls.txt')
  assert(vim.uv.fs_copyfile(Editor.plugin .. '/doc/toyls.txt', nvim.folder .. '/toyls.txt'))
  vim.cmd.helptags(nvim.folder)
  assert(vim.deep_equal(vim.fn.readfile(nvim.folder .. '/tags'), vim.fn.readfile(Editor.plugin .. '/doc/tags')))
end)

io.stdout:write(('neovim: %d passed, %d failed\n'):format(passed, failed))
os.exit(failed == 0 and passed > 0 and 0 or 1)
