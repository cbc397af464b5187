print("Hello")
print("world")
