"""What the library tells its user, as data. Each interface words it in its own way: keywords, flags or buttons."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath
from typing import Any, ClassVar, Literal, Self

# Writes an option with its value, or with None its name alone.
Spelling = Callable[[str, Any], str]


class Place(str):
    """Where a message points, in words, and in those of its parts that are known. Rows count from 1, as in a sheet."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    option: str | None = None  # a keyword of the library
    group: int | None = None  # index in plan.groups
    item: str | None = None
    supplier: str | None = None

    def __new__(cls, words: object = "", **parts: Any) -> Self:
        place = super().__new__(cls, words)
        if isinstance(words, Place):
            vars(place).update(vars(words))
        elif isinstance(words, PurePath):
            place.file = str(words)
        vars(place).update(parts)
        return place

    def within(self, words: str, **parts: Any) -> "Place":
        """A narrower place, such as a row of this sheet. The words include their separator."""
        return Place(self + words, **vars(self) | parts)


def option(name: str) -> Place:
    """The place of a fault in an option, rather than in a file."""
    return Place(name, option=name)


class Choice:
    """One way on. `options` are the library's keywords that take it; `...` stands for a value that the user must give.

    The label is a command in lower case, such as "read it as the price". A choice with no options is done by hand.
    """

    def __init__(self, label: str, /, **options: Any) -> None:
        self.label, self.options = label, options

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choice) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"Choice({self.label!r}, **{self.options!r})"


class Message(str):
    """A sentence that also has its parts. Programs go by `code`, which stays the same when the wording changes.

    `text` says what is the matter, and any fix that needs no option. It names no option: `place` and `choices` do.
    """

    severity: ClassVar[Literal["error", "warning", "info"]]
    code: str
    text: str
    place: Place
    choices: tuple[Choice, ...]

    def __new__(cls, code: str, text: str, *choices: Choice, at: object = "") -> Self:
        place = Place(at)
        message = super().__new__(cls, _sentence(cls.severity, place, text, choices, keyword))
        message.code, message.text, message.place, message.choices = code, text, place, choices
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), at=self.place), (self.code, self.text, *self.choices)

    def under(self, heading: str) -> Self:
        """The same message, said of something larger, such as "what if" or a row of a file."""
        place = Place(": ".join(filter(None, (heading, self.place))), **vars(Place(heading)) | vars(self.place))
        return self.retold(self.text, place)

    def retold(self, text: str, at: object) -> Self:
        """With the same code, severity and choices."""
        return type(self)(self.code, text, *self.choices, at=at)


class Fault(Message):
    """It stops the work, or makes a plan infeasible."""

    severity = "error"


class Caution(Message):
    """The work goes on, but on a guess, or without something that was given. Reports of a plan repeat it."""

    severity = "warning"


class Note(Message):
    """How the work was done."""

    severity = "info"


Notify = Callable[[Message], None]


def as_message(text: str, kind: type[Message]) -> Message:
    """A program may put sentences of its own into an error or a result."""
    return text if isinstance(text, Message) else kind("other", text)


def unheard(message: Message) -> None:
    """The place for notices when nobody asked for them."""


class Transcript:
    """Passes each message on once, and keeps the warnings."""

    def __init__(self, notice: Notify | None) -> None:
        self._notice, self._said = notice or unheard, dict[Message, None]()

    def __call__(self, message: Message) -> None:
        if message not in self._said:
            self._said[message] = None
            self._notice(message)

    @property
    def warnings(self) -> tuple[Message, ...]:
        return tuple(each for each in self._said if each.severity == "warning")


def keyword(name: str, value: Any) -> str:
    """The spelling of an option in Python."""
    if value is None:
        return name
    if isinstance(value, dict):
        return f"{name}={{{', '.join(f'{key!r}: {_literal(each)}' for key, each in value.items())}}}"
    return f"{name}={_literal(value)}"


def _literal(value: Any) -> str:
    return "..." if value is ... else repr(value)


def worded(message: str, spelling: Spelling | None = None) -> str:
    """The message with its options in another spelling; or with none, for a file that anyone may read."""
    if not isinstance(message, Message):
        return message
    return _sentence(message.severity, message.place, message.text, message.choices, spelling)


def choices_text(choices: Iterable[Choice], spelling: Spelling | None = None) -> str:
    """One sentence, with each choice's options in brackets after its label."""
    ways = []
    for choice in choices:
        if spelling and choice.options:
            ways.append(f"{choice.label} ({' '.join(spelling(*each) for each in choice.options.items())})")
        else:
            ways.append(choice.label)
    said = ", or ".join(ways)
    return said and f"{said[0].upper()}{said[1:]}."


def _sentence(severity: str, place: Place, text: str, choices: tuple[Choice, ...], spelling: Spelling | None) -> str:
    where = str(place)
    if spelling and place.option:
        where = where.removesuffix(place.option) + spelling(place.option, None)
    heads = ["Warning"] if severity == "warning" else []
    return f"{': '.join(filter(None, [*heads, where, text]))} {choices_text(choices, spelling)}".rstrip()
