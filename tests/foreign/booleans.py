done = False
print(not done)
