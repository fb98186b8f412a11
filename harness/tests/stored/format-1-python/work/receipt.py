from desk import fine

answer = input("Days late: ")
print(f"You owe {fine(int(answer))} cents.")
