"""Which of a file's columns fills each role."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fishcount.tables.columns.roles import Role
from fishcount.tables.files.headers import Header
from fishcount.tables.record.ledger import Problem
from fishcount.tables.record.problems import quoted
from fishcount.tables.settings import DataSettings
from fishcount.tables.values.cells import nearest

OneOf = Sequence[Sequence[Sequence[str]]]


@dataclass(frozen=True)
class Slot:
    """One column of the result: a role, or one header of a role that takes many."""

    name: str
    role: Role
    header: str
    configured: bool
    """Slots that share a name are added up."""


def slots_for(roles: Sequence[Role], settings: DataSettings) -> list[Slot]:
    slots = []
    for role in roles:
        entry = settings.columns.get(role.name, list(role.headers) or role.name)
        for key, header in _keyed(entry)[: None if role.many or role.takes_sum else 1]:
            name = f"{role.name}:{key}" if role.many else role.name
            named = role.name in settings.columns or bool(role.headers)
            slots.append(Slot(name, role, header, named))
    return slots


def configured_headers(settings: DataSettings) -> list[str]:
    named = [header for entry in settings.columns.values() for _, header in _keyed(entry)]
    return [*named, *settings.where]


def entry_problems(
    roles: Sequence[Role], other_roles: Sequence[str], settings: DataSettings
) -> list[Problem]:
    """What is wrong with `columns`, whatever the files hold."""
    known = [*(role.name for role in roles), *other_roles]
    unsummable = {role.name: role for role in roles if not role.takes_sum}
    messages = []
    for name, entry in settings.columns.items():
        keys, headers = ([pair[side] for pair in _keyed(entry) if pair[1]] for side in (0, 1))
        if name not in known:
            hint = nearest(name, known, "its roles are")
            messages.append(
                f"`columns` has {quoted(name)}, which is no role of this method; {hint}"
            )
        elif not headers or (isinstance(entry, dict) and not all(entry.values())):
            messages.append(f"`columns` gives no header for {quoted(name)}. Name one.")
        elif name in unsummable and len(keys) > (len(set(keys)) if unsummable[name].many else 1):
            messages.append(f"`columns` gives several headers for {quoted(name)}, which takes one.")
        elif len(set(headers)) < len(headers):
            messages.append(f"`columns` gives one header twice for {quoted(name)}. Remove one.")
    return [Problem(file="", message=message) for message in messages]


@dataclass
class Match:
    """The slots of a method against the header of one file."""

    path: str
    header: Header
    found: dict[Slot, list[int]]
    used: dict[Slot, int]
    problems: list[Problem]
    by: Collection[str] = ()

    def missing(self, name: str, purpose: str, remedy: str) -> Problem:
        hint = nearest(name, self.header.names, "the headers are")
        return self.lacks(name, f"no column {quoted(name)}{purpose}; {hint} {remedy}")

    def lacks(self, header: str, message: str) -> Problem:
        return self.problem(message).model_copy(update={"kind": "no_column", "wanted": header})

    def missing_slot(self, slot: Slot) -> Problem:
        if slot.configured:
            return self.missing(slot.header, f" for {slot.role.name}", "Correct it in `columns`.")
        return self.missing(slot.header, "", _name_it(slot.role.name))

    def missing_filter(self, name: str) -> Problem:
        key = "by" if name in self.by else "where"
        return self.missing(name, f" for `{key}`", f"Correct it in `{key}`.")

    def require_keys(
        self, slots: Sequence[Slot], where: list[str], on: str | None
    ) -> dict[str, int]:
        """The places of the headers in `where`; a file to be joined needs only the role `on`."""
        filters = {name: self.only(found) for name in where if (found := self.header.find(name))}
        if on is None:
            self.problems += [self.missing_filter(name) for name in where if name not in filters]
        else:
            absent = [slot for slot in slots if slot.name == on and slot not in self.used]
            self.problems += map(self.missing_slot, absent)
        return filters

    def problem(self, message: str, column: str = "") -> Problem:
        return Problem(file=self.path, line=self.header.line, column=column, message=message)

    def only(self, indices: list[int]) -> int:
        if len(indices) > 1:
            places = " and ".join(str(index + 1) for index in indices[:5])
            message = f"columns {places} have the same header. Rename all but the one to read."
            self.problems.append(self.problem(message, self.header.names[indices[0]]))
        return indices[0]


def match_columns(
    path: str, header: Header, slots: Sequence[Slot], one_of: OneOf, complete: bool
) -> Match:
    """Find each slot's column in a header.

    `complete` asks for every required role. A file that is joined to others needs fewer.
    """
    in_one_of = {name for item in one_of for group in item for name in group}
    found = {
        slot: indices for slot in slots if (indices := header.find(slot.header, slot.configured))
    }
    # A covariate, which has `kinds`, may be a site's width or area too.
    claimed = {at[0] for slot, at in found.items() if slot.configured and slot.role.kinds is None}
    for slot in list(found):
        needed = slot.role.required and slot.role.name not in in_one_of
        if not slot.configured and not needed and found[slot][0] in claimed:
            del found[slot]
    match = Match(path, header, found, {}, [])

    absent = {slot.role.name: slot for slot in slots if slot not in found}
    chosen: set[str] = set()
    for alternatives in one_of:
        group = next((g for g in alternatives if not absent.keys() & set(g)), None)
        chosen.update(group or ())
        if group is None:
            match.problems.append(_no_alternative(match, alternatives, absent))
    for slot in slots:
        if slot.role.name in in_one_of - chosen:
            continue
        if slot in found:
            match.used[slot] = match.only(found[slot])
        elif slot.role.required and complete:
            match.problems.append(match.missing_slot(slot))
    return match


def absent_everywhere(
    matches: Sequence[Match], slots: Sequence[Slot], where: list[str], on: str | None
) -> list[Problem]:
    """Columns that no single file must have, but one of them must."""
    if not matches:
        return []

    def likeliest(name: str) -> Match:
        return max(matches, key=lambda m: nearest(name, m.header.names, "").endswith("?"))

    reported = {problem.wanted for match in matches for problem in match.problems}
    problems = [
        likeliest(slot.header).missing_slot(slot)
        for slot in slots
        if (slot.configured or (on and slot.role.required))
        and not any(slot in match.found for match in matches)
        and slot.header not in reported
    ]
    if on:
        absent = [name for name in where if not any(m.header.find(name) for m in matches)]
        problems += [likeliest(name).missing_filter(name) for name in absent]
    return problems


def unread_entries(matches: Sequence[Match], slots: Sequence[Slot]) -> list[str]:
    """Notes on the headers in `columns` that a file lacks or did not need."""
    return [
        f"{match.path}: {quoted(slot.header)} was not read, as "
        + ("other columns take precedence." if slot in match.found else "the file lacks it.")
        for match in matches
        for slot in slots
        if slot.configured and slot not in match.used
    ]


def _no_alternative(
    match: Match, alternatives: Sequence[Sequence[str]], absent: dict[str, Slot]
) -> Problem:
    lacking = [absent[name] for group in alternatives for name in group if name in absent]
    hints = {slot: nearest(slot.header, match.header.names, "the headers are") for slot in lacking}
    slot = max(lacking, key=lambda slot: (slot.configured, hints[slot].endswith("?")))
    needs = ", or ".join(" and ".join(map(quoted, group)) for group in alternatives)
    return match.lacks(
        slot.header,
        f"the file needs {needs}, but has no column {quoted(slot.header)}; {hints[slot]} "
        + _name_it(slot.role.name),
    )


def _name_it(role: str) -> str:
    return f"Name the header under `data`, as `columns: {{{role}: HEADER}}`."


def _keyed(entry: str | list[str] | dict[str, str | list[str]]) -> list[tuple[str, str]]:
    """Each header of an entry in `columns`, after its key."""
    if isinstance(entry, dict):
        return [(key, header) for key, value in entry.items() for _, header in _keyed(value)]
    return [(header, header) for header in ([entry] if isinstance(entry, str) else entry)]
