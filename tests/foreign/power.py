side = 2
print(side ** 3)
