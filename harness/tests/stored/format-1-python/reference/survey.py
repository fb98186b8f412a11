from pathlib import Path

loans = [int(word) for word in Path("loans.txt").read_text().split()]
longest_loan = max(loans)
