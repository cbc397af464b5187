items = []
items.append(3)
print(len(items))
