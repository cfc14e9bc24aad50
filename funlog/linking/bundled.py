"""The strategy names that every program knows beside the first combinators: newer ones, and those of our languages.

A user's label beats each of them. A language is imported only when one of its names is used, to keep start-up short.
"""

from __future__ import annotations

from collections.abc import Callable

from funlog.combinators import Smallest
from funlog.program import Language, Named, by_name
from funlog.rules.compute import Compute


def _core() -> Language:
    return Language(strategies=by_name(Smallest))


def _markov() -> Language:
    from funlog.markov import LANGUAGE

    return LANGUAGE


def _unification() -> Language:
    from funlog.unify import LANGUAGE

    return LANGUAGE


def _completion() -> Language:
    from funlog.check.completion import LANGUAGE

    return LANGUAGE


def _ari() -> Language:
    from funlog.formats.ari_reducts import LANGUAGE

    return LANGUAGE


def _aps() -> Language:
    from aps_compat.strategies.language import LANGUAGE

    return LANGUAGE


_OWNERS: dict[Callable[[], Language], str] = {
    _core: "Smallest",
    _markov: "Markov MarkovReturn Production",
    _unification: "DeadEnd FirstOf Within",
    _completion: "Inference",
    _ari: "FreeOf Reducts",
    _aps: """applr appls ntb nbt ntb0 ntb0s stb applytb appl_tb_rec applybt appl_bt_rec lmt lmt_rec ntr ntr_loop ntb2
        can_right lisp nset applns clashes can merge depth can_ord can_ord2 can_ord3 can_up can_up2 can_up3 can_atr
        can_atr_up solve inference axioms axiom each_once catch_up""",
}
NAMES = {name: owner for owner, names in _OWNERS.items() for name in names.split()}
# Strategies that are written as a bare name.
CONSTANTS: dict[str, Named] = {"Compute": Compute}


def meaning(name: str, *, empty_call: bool = False) -> Named | None:
    """The rules of unification are written `Clash()`, which leaves their names free as labels."""
    owner = NAMES.get(name, _unification if empty_call else None)
    return owner().strategies.get(name) if owner else None
