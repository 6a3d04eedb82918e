"""Where `count_text` was; it is now in efg.numbers.text."""

from efg.numbers.text import count_text

__all__ = ["count_text"]
