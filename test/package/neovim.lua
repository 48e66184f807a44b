-- Prints the buffer's diagnostic codes, then the hover of a wildcard SUBTEST.
vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
for _, diagnostic in ipairs(vim.diagnostic.get(0)) do
  io.stdout:write(tostring(diagnostic.code or diagnostic.user_data.lsp.code), '\n')
end

local position = { line = vim.fn.search('SUBTEST: unbind-all') - 1, character = 5 }
local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position }
for _, answer in pairs(vim.lsp.buf_request_sync(0, 'textDocument/hover', params, 30000) or {}) do
  io.stdout:write(answer.result and answer.result.contents.value or 'no hover', '\n')
end
vim.cmd('quitall!')
