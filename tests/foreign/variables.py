name = "Ada"
age = 36
print(name + " is here")
print(age + 1)
