import sys

from desk import fine

answer = input("Days late: ")
if not answer.isdigit():
    print("That is not a number.", file=sys.stderr)
    sys.exit(2)
print(f"You owe {fine(int(answer))} cents.")
