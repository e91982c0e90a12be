"""The Spanish of an error that has been turned into a string, for programs written against 1.1.0.

New code uses `error.text.say("es")`.
"""

from collections import deque

_RECENT: deque[tuple[str, str]] = deque(maxlen=100)


def remember(english: str, spanish: str) -> None:
    _RECENT.appendleft((english, spanish))


def translated(message: str, lang: str) -> str:
    """The text of a recent InputError in this language. Any other message stays as it is."""
    return dict(_RECENT.copy()).get(message, message) if lang == "es" else message
