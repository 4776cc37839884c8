-- Above: the layouts. Below: one walker for all of them.

local function ranged(tvb, at, size)
  return size > 0 and tvb(at, size) or nil
end

local function number(range, stored)
  local prefix = stored.little and "le_" or ""
  if stored.type == "float" then return range[prefix .. "float"](range) end
  if stored.size == 8 then return range[prefix .. stored.type .. "64"](range):tonumber() end
  return range[prefix .. stored.type](range)
end

-- What is stored for each field, where, and where the last ends; or nil if the bytes before `stop` are too few.
-- `partly` takes what there is.
local function walk(layout, tvb, at, stop, outer, partly)
  local s, spans = {}, {}
  for _, field in ipairs(layout.fields) do
    if field.size then
      local size = field.size
      if type(size) == "function" then size = partly and math.huge or size(s, outer, stop - at) end
      if size < 0 or at + size > stop then return partly and s or nil end
      spans[field.name] = { at, size }
      if field.stored then
        s[field.name] = number(tvb(at, size), field.stored)
      elseif size > 0 and size <= 1024 then
        s[field.name] = tvb(at, size):raw()
      end
      if field.constant and s[field.name] ~= field.constant then return nil end
      at = at + size
    end
  end
  return s, spans, at
end

local show

local function show_field(field, tvb, tree, s, outer, span)
  local range = ranged(tvb, span[1], span[2])
  local item = field.items and field.items[field.item_code(s, outer)]
  if field.value then
    local value = field.value(s, outer)
    if field.kind == "time" then
      local microseconds = math.floor((value - math.floor(value)) * 1e6 + 0.5)
      value = NSTime.new(math.floor(value), math.min(microseconds, 999999) * 1000)
    end
    tree:add(field.field, range, value)
  elseif not range then
    return
  elseif field.kind == "text" then
    tree:add(field.field, range, range:string(ENC_UTF_8))
  elseif field.kind == "record" and item and show(item, tvb, span[1], span[1] + span[2], tree, s) then
    return
  else
    local branch = tree:add(field.bytes, range)
    if item and item.type and span[2] <= MOST_ITEMS * item.size then
      for at = span[1], span[1] + span[2] - 1, item.size do
        branch:add(field.field, tvb(at, item.size), number(tvb(at, item.size), item))
      end
    end
  end
end

function show(layout, tvb, at, stop, tree, outer)
  local s, spans = walk(layout, tvb, at, stop, outer)
  if not s then return false end
  local branch = tree:add(layout.field, tvb(at, stop - at))
  for _, field in ipairs(layout.fields) do
    if field.kind and (not field.present or field.present(s, outer)) then
      show_field(field, tvb, branch, s, outer, spans[field.home] or { at, stop - at })
    end
  end
  return true
end

-- The record that starts at `at` and its size; or "more" if that cannot be told yet.
local function record_at(tvb, at)
  local left = tvb:len() - at
  for _, layout in ipairs(records) do
    local before = layout.magic_offset or 0
    local start = left > before and tvb(at + before, math.min(left - before, #layout.magic)):raw() or ""
    if start == layout.magic:sub(1, #start) then
      if left < layout.head then return "more" end
      local s = walk(layout, tvb, at, at + layout.head, nil, true)
      if s and layout.valid(s) then
        if layout.size then return layout, layout.size(s) end
        local _, _, stop = walk(layout, tvb, at, tvb:len())
        if not stop then return "more" end
        return layout, stop - at
      end
    end
  end
end

function proto.dissector(tvb, pinfo, tree)
  local at, names = 0, {}
  local is_stream = pinfo.can_desegment > 0
  while at < tvb:len() do
    local layout, size = record_at(tvb, at)
    if layout == "more" or (layout and at + size > tvb:len()) then
      if is_stream then
        pinfo.desegment_offset = at
        pinfo.desegment_len = size and at + size - tvb:len() or DESEGMENT_ONE_MORE_SEGMENT
        at = tvb:len()
      end
      break
    elseif layout then
      show(layout, tvb, at, at + size, tree:add(proto, tvb(at, size)))
      names[#names + 1], at = layout.title, at + size
    elseif is_stream then
      at = at + 1
    else
      break
    end
  end
  if #names > 0 then
    pinfo.cols.protocol = proto.name
    pinfo.cols.info = table.concat(names, ", ")
  end
  return at
end

proto.prefs.port = Pref.uint("Port", port, "For UDP and TCP")

local function listen(action)
  for _, name in ipairs({ "udp.port", "tcp.port" }) do
    local ports = DissectorTable.get(name)
    ports[action](ports, port, proto)
  end
end

function proto.prefs_changed()
  listen("remove")
  port = proto.prefs.port
  listen("add")
end

listen("add")
