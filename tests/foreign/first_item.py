names = ["a", "b"]
print(names[1])
