"""Reads the whole numbers of a benchmark file, and knows which line each came from."""

from rcpsp_cli import InputError


def whole_numbers(line: str, number: int) -> list[int]:
    words = line.split()
    for word in words if not "".join(words).isdecimal() else ():
        if not word.removeprefix("-").isdecimal():
            raise InputError(f"line {number}: '{word[:30]}' is no whole number. Correct it.")
    if len(line) > 18 and max(map(len, words), default=0) > 18:
        raise InputError(f"line {number}: a number is too large. Correct it.")
    return list(map(int, words))


class Numbers:
    """The numbers of a text as one stream, whatever the line breaks."""

    def __init__(self, text: str) -> None:
        self._lines = [whole_numbers(line, n) for n, line in enumerate(text.split("\n"), 1)]
        self._values = [value for line in self._lines for value in line]
        self._taken = 0

    def take(self, count: int, what: str, *, negative: bool = False) -> list[int]:
        values = self._values[self._taken : self._taken + count]
        self._taken += len(values)
        if len(values) < count:
            raise self.error(f"the file ends before {what}, so it is truncated. Get a whole copy.")
        if min(values, default=0) < 0 and not negative:
            raise self.error(f"there is a negative number in {what}. Correct it.")
        return values

    def require_end(self) -> None:
        if self._taken < len(self._values):
            self._taken += 1
            raise self.error("there are numbers after the last activity. Check the counts.")

    def error(self, message: str) -> InputError:
        """An error at the line of the number taken last."""
        seen = number = 0
        while seen < self._taken:
            seen += len(self._lines[number])
            number += 1
        return InputError(f"line {max(number, 1)}: {message}")
