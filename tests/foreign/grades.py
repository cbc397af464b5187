score = 70
if score >= 90:
    print("A")
elif score >= 60:
    print("B")
else:
    print("C")
