"""The caps that many procedures share. Each could have a number of its own, but tuning those
apart wins no file of the corpus. Past a cap, a procedure does without something, or gives up."""

from mcsat.hints import Final

MOST_TRIED: Final = 24  # A heuristic tries so many candidates, or rounds, and then moves on.
MOST_PARTS: Final = 256  # What is written out whole may have so many cases, rows or summands.
MOST_LISTED: Final = 2000  # So many values may be gone through one by one.
MOST_REMEMBERED: Final = 50_000  # A cache is emptied when it has so many entries.
MOST_BITS: Final = 4096  # Numbers that double in length each round are stopped at this length.
DEEPEST_RECURSION: Final = 100  # A walk that uses the machine's stack may go so many levels down.
MOST_ROUNDS: Final = 300  # A loop that makes progress, but need not end, stops after so many.
MOST_GUESSES: Final = 40  # A loop stops after so many rounds in which it could only guess.
