-- wrk's script: one call, and a count of the replies that are not its result.
wrk.method = "POST"
wrk.body = '{"jsonrpc":"2.0","id":1,"method":"subtract","params":[42,23]}'

local threads = {}
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function response(status, _, body)
  if status ~= 200 or body ~= '{"jsonrpc":"2.0","id":1,"result":19}' then
    wrong = wrong + 1
  end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
  end
  print(string.format('{"calls":%d,"failed":%d}', summary.requests, failed))
end
