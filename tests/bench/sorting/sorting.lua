-- Merge sort with a comparison function, and quicksort by partition, on pseudo-random numbers.
local function numbers(count, seed)
  local items = {}
  while #items < count do
    seed = seed * 16807 % 2147483647
    items[#items + 1] = seed % 100000
  end
  return items
end
local function merge(left, right, before)
  local merged, i, j = {}, 1, 1
  while i <= #left or j <= #right do
    if j > #right or (i <= #left and not before(right[j], left[i])) then
      merged[#merged + 1] = left[i]
      i = i + 1
    else
      merged[#merged + 1] = right[j]
      j = j + 1
    end
  end
  return merged
end
local function mergeSort(items, before)
  if #items < 2 then return items end
  local left, right, i = {}, {}, 1
  while i <= #items do
    if i + i <= #items then left[#left + 1] = items[i] else right[#right + 1] = items[i] end
    i = i + 1
  end
  return merge(mergeSort(left, before), mergeSort(right, before), before)
end
local function quickSort(items, sorted)
  if #items == 0 then return sorted end
  local pivot, lower, higher, i = items[1], {}, {}, 2
  while i <= #items do
    if items[i] < pivot then lower[#lower + 1] = items[i] else higher[#higher + 1] = items[i] end
    i = i + 1
  end
  sorted = quickSort(lower, sorted)
  sorted[#sorted + 1] = pivot
  return quickSort(higher, sorted)
end
local function checksum(items)
  local sum, i = 0, 1
  while i <= #items do
    sum = (sum * 31 + items[i]) % 1000003
    i = i + 1
  end
  return sum
end
local items = numbers(100000, 42)
print(checksum(mergeSort(items, function(a, b) return a > b end)))
print(checksum(quickSort(items, {})))
