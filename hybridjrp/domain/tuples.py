"""Named tuples that can gain attributes, though scripts unpack them."""

from typing import Any, Self


class WithAttributes:
    """Put this before a named tuple among the bases. `_replace` then keeps the further attributes, and can set them."""

    def _replace(self, /, **changes: Any) -> Self:
        further = {name: changes.pop(name) for name in type(self).__annotations__ if name in changes}
        replaced = super()._replace(**changes)  # type: ignore[misc]
        vars(replaced).update(vars(self), **further)
        return replaced

    __replace__ = _replace  # for copy.replace
