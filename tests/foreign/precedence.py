x = 2 + 3 * 4
print(x)
