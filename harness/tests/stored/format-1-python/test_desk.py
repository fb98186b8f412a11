import unittest

from desk import fine, keep


class DeskTest(unittest.TestCase):
    def test_a_book_on_time_costs_nothing(self) -> None:
        self.assertEqual(fine(0), 0)

    def test_nothing_is_kept_of_no_loans(self) -> None:
        self.assertEqual(list(keep([], bool)), [])
