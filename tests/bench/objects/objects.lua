-- Method calls, field reads and writes, and short-lived objects: balls that bounce in a box.
local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector:plus(other) return vector(self.x + other.x, self.y + other.y) end
function Vector:dot(other) return self.x * other.x + self.y * other.y end

local Ball = {}
Ball.__index = Ball
local function ball(at, speed) return setmetatable({ at = at, speed = speed, bounces = 0 }, Ball) end
function Ball:isOutside(place) return place < 0 or place > 1000 end
function Ball:bounce(x, y)
  self.speed = vector(self.speed.x * x, self.speed.y * y)
  self.bounces = self.bounces + 1
end
function Ball:move()
  self.at = self.at:plus(self.speed)
  if self:isOutside(self.at.x) then self:bounce(-1, 1) end
  if self:isOutside(self.at.y) then self:bounce(1, -1) end
end
function Ball:energy() return self.speed:dot(self.speed) end

local balls, n = {}, 0
while n < 100 do
  balls[#balls + 1] = ball(vector(n * 7, n * 3), vector(n + 1, 50 - n))
  n = n + 1
end
local energy, step = 0, 0
while step < 8000 do
  for _, each in ipairs(balls) do
    each:move()
    energy = energy + each:energy()
  end
  step = step + 1
end
local bounces = 0
for _, each in ipairs(balls) do bounces = bounces + each.bounces end
print(energy)
print(bounces)
