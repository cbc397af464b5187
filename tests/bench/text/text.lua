-- Text a character at a time: splitting into words, reversing, counting vowels and run-length coding.
local function split(line)
  local words, word, i = {}, "", 1
  while i <= #line do
    local c = line:sub(i, i)
    if c == " " then
      words[#words + 1] = word
      word = ""
    else
      word = word .. c
    end
    i = i + 1
  end
  words[#words + 1] = word
  return words
end
local function reversed(word)
  local result, i = "", 1
  while i <= #word do
    result = word:sub(i, i) .. result
    i = i + 1
  end
  return result
end
local function vowels(word)
  local total, i = 0, 1
  while i <= #word do
    local c = word:sub(i, i)
    if c == "a" or c == "e" or c == "i" or c == "o" or c == "u" then total = total + 1 end
    i = i + 1
  end
  return total
end
local function encoded(line)
  local result, last, run, i = "", line:sub(1, 1), 0, 1
  while i <= #line do
    local c = line:sub(i, i)
    if c == last then
      run = run + 1
    else
      result = result .. last
      if run > 1 then result = result .. run end
      last, run = c, 1
    end
    i = i + 1
  end
  return result .. last .. run
end
local palindromes, total, size, round = 0, 0, 0, 0
while round < 12000 do
  local line = "anna sees a racecar at noon while the bookkeeper counts " .. round .. " balloons and level kayaks"
  local words, i = split(line), 1
  while i <= #words do
    if reversed(words[i]) == words[i] then palindromes = palindromes + 1 end
    total = total + vowels(words[i])
    i = i + 1
  end
  size = size + #encoded(line)
  round = round + 1
end
print(palindromes)
print(total)
print(size)
