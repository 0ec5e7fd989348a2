-- Edits the invoice example in Neovim, with its own LSP client. A failed assertion ends Neovim with status 1.
local patience = 30000

local function await(what, happened)
  assert(vim.wait(patience, happened, 10), "no " .. what .. "; the diagnostics are " .. vim.inspect(vim.diagnostic.get(0)))
end

local function awaitCodes(want)
  await("diagnostics " .. want, function()
    local codes = vim.tbl_map(function(d) return d.code end, vim.diagnostic.get(0))
    table.sort(codes)
    return table.concat(codes, " ") == want
  end)
end

local function moveTo(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern) > 0, pattern)
end

local function request(method)
  local answers = assert(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), patience))
  return assert(select(2, next(answers)).result)
end

local function act(title)
  vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title:find(title) ~= nil end })
end

vim.cmd("filetype on")
vim.cmd.edit("invoice.xq")
local query = vim.api.nvim_get_current_buf()
awaitCodes("empty-path unexpected-element")

moveTo([[order/\zsLine]])
local hover = request("textDocument/hover").contents.value
assert(vim.startswith(hover, "element(Line)+"), hover)
assert(vim.endswith(request("textDocument/definition")[1].uri, "/order.xsd"))

moveTo([[line/\zs\*]])
act("counter%-example")
await("counter-example", function() return vim.fn.search("<GiftNote/> *<- not allowed") > 0 end)
vim.api.nvim_set_current_buf(query)

-- Completion in a line that is unfinished and unsaved.
vim.api.nvim_buf_set_lines(0, 1, 2, true, { "  (: 😀 :) <Row>{ $line/Qu" })
moveTo("Qu$")
local labels = vim.tbl_map(function(item) return item.label end, request("textDocument/completion"))
assert(vim.deep_equal(labels, { "Item", "Quantity", "GiftNote", "@sku" }), vim.inspect(labels))
vim.api.nvim_buf_set_lines(0, 1, 2, true, { "  <Row>{ $line/Item, $line/Quantity }</Row>" })
local assumed = "needs-assumption needs-assumption needs-assumption" -- the query copies elements
awaitCodes("empty-path " .. assumed)

moveTo("Costumer")
act("Customer")
await("fix", function() return vim.fn.search([[data(\$order/Customer)]]) > 0 end)
awaitCodes(assumed)
