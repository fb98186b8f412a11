from collections.abc import Callable, Iterator


def fine(days_late: int, cents_a_day: int = 20) -> int:
    if days_late < 0:
        raise ValueError("the days cannot be negative")
    return days_late * cents_a_day


def keep(loans: list[int], is_wanted: Callable[[int], bool]) -> Iterator[int]:
    return (loan for loan in loans if is_wanted(loan))


class Shelf:
    def __init__(self, room: int) -> None:
        self.room = room
        self.titles: list[str] = []

    def add(self, title: str) -> None:
        if len(self.titles) >= self.room:
            raise OverflowError("the shelf is full")
        self.titles.append(title)

    def show(self) -> None:
        print(", ".join(self.titles))

    def __len__(self) -> int:
        return len(self.titles)
