-- Starts clangd beside our server, uses both as a person would, and prints what each answered as JSON.
local PATIENCE = 40000
local seen = {}

local function use()
  local buffer = vim.api.nvim_get_current_buf()
  local clangd = vim.lsp.start_client({ name = 'clangd', cmd = { 'clangd', '--background-index=false' }, root_dir = vim.fn.getcwd() })
  vim.lsp.buf_attach_client(buffer, clangd)
  vim.api.nvim_buf_set_lines(buffer, -1, -1, false, { 'int unknown(void) { return undeclared; }' })

  vim.wait(PATIENCE, function()
    local sources = {}
    seen.findings = {}
    for _, finding in ipairs(vim.diagnostic.get(buffer)) do
      sources[finding.source] = true
      table.insert(seen.findings, finding.source .. ' ' .. tostring(finding.code or finding.user_data.lsp.code))
    end
    return sources.igt and sources.clang
  end)

  -- By server, for those that have an answer.
  local function ask(method, pattern, describe)
    vim.fn.cursor(1, 1)
    vim.fn.search(pattern)
    local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(), { newName = 'other' })
    local answers = vim.empty_dict()
    for id, answer in pairs(vim.lsp.buf_request_sync(buffer, 'textDocument/' .. method, params, PATIENCE)) do
      if answer.result and next(answer.result) then answers[vim.lsp.get_client_by_id(id).name] = describe(answer.result) end
    end
    return answers
  end
  local function hoverText(hover) return hover.contents.value end
  local function lineOf(locations) return vim.fn.getline(locations[1].range.start.line + 1) end
  local function filesOf(edit) return table.concat(vim.tbl_keys(edit.changes), ' ') end
  local subtest, variable = [[SUBTEST: \zsbind-one-page]], [[(&\zsvm]]
  seen.hoverOnSubtest = ask('hover', [[SUBTEST: \zsunbind-all]], hoverText)
  seen.hoverOnVariable = ask('hover', variable, hoverText)
  seen.definitionOfSubtest = ask('definition', subtest, lineOf)
  seen.definitionOfVariable = ask('definition', variable, lineOf)
  seen.renameOfSubtest = ask('rename', subtest, filesOf)
  seen.renameOfVariable = ask('rename', variable, filesOf)

  vim.cmd('doautocmd CursorHold')
  vim.wait(PATIENCE, function() return #vim.lsp.codelens.get(buffer) > 0 end)
  vim.ui.select = function(options, _, choose)
    choose(vim.tbl_filter(function(option) return option.lens.command.title == 'Run' end, options)[1])
  end
  vim.fn.search(subtest)
  vim.lsp.codelens.run()
  vim.wait(PATIENCE, function()
    seen.terminal = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false))
    return vim.bo.buftype == 'terminal' and seen.terminal:find('SUCCESS') ~= nil
  end)
end

local worked, failure = pcall(use)
io.stdout:write(worked and vim.json.encode(seen) or failure)
vim.cmd('quitall!')
